"""Makes models' instances as unpickling does, since `__init__` would take most of the time."""

from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model
from django.db.models.base import ModelState

Row = TypeVar("Row", bound=Model)


class _Layout(NamedTuple):
    """What an instance needs beside the values that it is given."""

    key_columns: dict[str, str]  # By the name of each foreign key that is given.
    defaults: dict[str, Callable[[], object]]  # By each column that is not.


def unsaved(model: type[Row], **values: Any) -> Row:
    """Make what `model(**values)` does, in a fraction of the time. Related rows have to be saved already."""
    key_columns, defaults = _layout(model, tuple(values))
    state = ModelState()
    state.fields_cache = {name: values.pop(name) for name in key_columns}
    for name, column in key_columns.items():
        related = state.fields_cache[name]
        values[column] = related and related.pk
    for column, default in defaults.items():
        values[column] = default()
    instance = model.__new__(model)
    vars(instance).update(values, _state=state)
    return instance


@cache
def _layout(model: type[Model], names: tuple[str, ...]) -> _Layout:
    given: dict[str, Any] = {name: model._meta.get_field(name) for name in names}
    return _Layout(
        {name: field.attname for name, field in given.items() if name != field.attname},
        {field.attname: field.get_default for field in model._meta.concrete_fields if field not in given.values()},
    )


def model_maker(info: dict[str, Any], select: Sequence[Any]) -> Callable[[Sequence[object]], Any]:
    """Give a function that makes a model, and those selected with it, from a row."""
    model = info["model"]
    columns = info["select_fields"]
    names = [select[index][0].target.attname for index in columns]
    values_of = itemgetter(*columns)
    related_makers = {
        related_info["field"].name: model_maker(related_info, select)
        for related_info in info.get("related_klass_infos", ())
    }

    def make(row: Sequence[object]) -> Any:
        if row[columns[0]] is None:  # The id, on the empty side of an outer join.
            return None
        instance = model.__new__(model)
        state = ModelState()
        state.db = DEFAULT_DB_ALIAS
        state.adding = False
        state.fields_cache = {name: make_one(row) for name, make_one in related_makers.items()}
        vars(instance).update(zip(names, values_of(row), strict=True), _state=state)
        return instance

    return make
