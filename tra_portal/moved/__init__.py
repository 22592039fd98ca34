"""Keeps released import paths working after the code behind them has moved. `table` lists them.

Every app imports this package first. The portal's own code uses only the new names.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from tra_portal.moved.table import MODULES, NAMES


def _new_home(old_name: str) -> str:
    """Give the name as it would be had it stayed in its module, wherever that module now is."""
    module, _, name = old_name.rpartition(".")
    return f"{MODULES.get(module, module)}.{name}"


_FORWARDED = {_new_home(old): new for old, new in NAMES.items()}
_FORWARDING_MODULES = {name.rpartition(".")[0] for name in _FORWARDED}


class _Alias(Loader):
    """Loads an old module's name as the very module that replaced it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _Forwarding(SourceFileLoader):
    """Loads a module, and has it answer for the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(self, fullname: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if fullname in MODULES:
            return ModuleSpec(fullname, _Alias())
        spec = PathFinder.find_spec(fullname, path) if fullname in _FORWARDING_MODULES else None
        if spec and spec.origin:
            spec.loader = _Forwarding(fullname, spec.origin)
        return spec


def _moved_name(module: str, name: str) -> object:
    if (new := _FORWARDED.get(f"{module}.{name}")) is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    new_module, _, new_name = new.rpartition(".")
    return getattr(import_module(new_module), new_name)


sys.meta_path.insert(0, _Finder())
