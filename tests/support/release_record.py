"""Lists what a release offers to programs: routes, fields, commands, flags, settings and public names.

To record a release, run this from its checkout: `PYTHONPATH=. python -P THIS_FILE`, and keep the output in
tests/across_apps/released. Each line is a kind, a subject, and the words that must stay true of it.
"""

import ast
import os
import re
from pathlib import Path

import django
from django.apps import apps
from django.core.management import get_commands, load_command_class

# Here, constants and all of a class's members are recorded too.
CORE = re.compile(r"\.(rules|actions|fragments|queries|models|formats|tables|\w+_files)(\.|$)")
NOT_IMPORTABLE = re.compile(r"\.migrations\b|\.__main__$|\.wsgi$")


def own_apps():
    """Give the installed apps that are in this checkout."""
    root = Path(apps.get_app_config("tra_portal").path).parent
    return [app for app in apps.get_app_configs() if Path(app.path).parent == root]


def api_surface():
    """Give each route's parameters and bodies, and each body's fields with their types."""
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    surface = {}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            words = [parameter["name"] for parameter in operation.get("parameters", ())]
            bodies = {status: body for status, body in operation["responses"].items() if status.startswith("2")}
            for name, body in ({"body": operation.get("requestBody", {})} | bodies).items():
                words += [f"{name}={_type(form['schema'])}" for form in body.get("content", {}).values()]
            surface["route", f"{method.upper()}:{path}"] = words
    for name, component in schema["components"]["schemas"].items():
        surface["body", name] = [f"{field}={_type(kind)}" for field, kind in component.get("properties", {}).items()]
    return surface


def _type(schema):
    """Name a schema's type: a component, a JSON type, or a list of either in brackets."""
    if inner := schema.get("items"):
        return f"[{_type(inner)}]"
    if inner := schema.get("allOf"):
        return _type(inner[0])
    return schema.get("$ref", "").rpartition("/")[2] or schema.get("type", "any")


def command_surface():
    """Give each command's own flags, and the variables that settings are read from."""
    labels = {app.name for app in own_apps()}
    surface = {}
    for name, app in get_commands().items():
        if app in labels:
            command = load_command_class(app, name)
            flags = set(command.create_parser("", name)._option_string_actions)
            surface["command", name] = sorted(
                flags - set(type(command).__base__().create_parser("", name)._option_string_actions)
            )
    settings = (Path(apps.get_app_config("tra_portal").path) / "settings.py").read_text()
    surface["settings", "environment"] = sorted(set(re.findall(r'\("(TRA_\w+|\w+_URL)"', settings)))
    return surface


def python_surface():
    """Give each module's public names: `name`, `Class{member,...}`, and `callable(required,optional?,*,keyword)`."""
    surface = {}
    for app in own_apps():
        for file in sorted(Path(app.path).rglob("*.py")):
            module = ".".join(file.relative_to(Path(app.path).parent).with_suffix("").parts).removesuffix(".__init__")
            if not NOT_IMPORTABLE.search(module):
                surface["module", module] = list(_words(ast.parse(file.read_text()).body, bool(CORE.search(module))))
    return surface


def _words(body, is_core):
    """Give the record's words for the public names in a module's body."""
    for name, node in _public(body):
        if isinstance(node, ast.FunctionDef):
            yield _signature(node)
        elif isinstance(node, ast.ClassDef):
            members = [member for member, _ in _public(node.body) if member != "Meta"]
            yield f"{name}{{{','.join(members)}}}" if is_core else name
            yield from _constructors(node)
            methods = [member for _, member in _public(node.body) if isinstance(member, ast.FunctionDef)]
            yield from (f"{name}.{_signature(method)}" for method in methods if _parameters(method))
        elif is_core:
            yield name


def _constructors(node):
    """Give the signature of a class's own `__init__`, or of the one that a dataclass or named tuple is given."""
    for member in node.body:
        if isinstance(member, ast.FunctionDef) and member.name == "__init__":
            yield f"{node.name}({','.join(_parameters(member))})"
    is_dataclass = any("dataclass" in ast.unparse(decorator) for decorator in node.decorator_list)
    if is_dataclass or [ast.unparse(base) for base in node.bases] == ["NamedTuple"]:
        fields = [member for member in node.body if isinstance(member, ast.AnnAssign)]
        taken = [field for field in fields if not re.search(r"init=False|ClassVar", ast.unparse(field))]
        yield f"{node.name}({','.join(field.target.id + ('?' if field.value else '') for field in taken)})"


def _signature(function):
    return f"{function.name}({','.join(_parameters(function))})"


def _parameters(function):
    arguments = function.args
    positional = [*arguments.posonlyargs, *arguments.args]
    required_count = len(positional) - len(arguments.defaults)
    words = [argument.arg + ("?" if index >= required_count else "") for index, argument in enumerate(positional)]
    if arguments.kwonlyargs:
        keywords = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
        words += ["*", *(argument.arg + ("?" if default else "") for argument, default in keywords)]
    return [word for word in words if word not in ("self", "cls")]


def _public(body):
    """Give each public name that the statements define, with its statement."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            plain = [target for target in targets if isinstance(target, ast.Name | ast.Tuple)]
            names = [part.id for target in plain for part in ast.walk(target) if isinstance(part, ast.Name)]
        else:
            names = []
        yield from ((name, node) for name in names if not name.startswith("_") and name != "logger")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    for (kind, subject), words in sorted((api_surface() | command_surface() | python_surface()).items()):
        print(kind, subject, *dict.fromkeys(words))  # noqa: T201
