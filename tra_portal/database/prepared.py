"""Building a query costs the ORM several times what running it does, so a bid's queries are built once."""

from collections.abc import Callable, Sequence
from functools import cache, wraps
from inspect import signature
from operator import itemgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, Lookup, QuerySet
from django.db.models.base import ModelState

Row = TypeVar("Row")


def fetch(sql: str, *values: object) -> list[Any]:
    """`sql` has to be one of a fixed few, since each connection keeps its plan."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    cursor = connection.prepared_cursor(sql)
    cursor.execute(sql, values)
    rows: list[Any] = cursor.cursor.fetchall()
    return rows


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """Turns a function that makes a queryset into one that gives its rows.

    It is called once, with a placeholder for each argument, so it cannot branch on them. Callers give plain values,
    such as ids. It selects a `values_list`, or models with their annotations and foreign keys, but no JSON column.
    """

    @cache
    def compiled() -> tuple[str, Sequence[object], Callable[[list[Any]], list[Row]]]:
        query = build(*map(_Argument, range(len(signature(build).parameters)))).query
        compiler = query.get_compiler(DEFAULT_DB_ALIAS)
        sql, values = compiler.as_sql()
        return sql, values, _reader(compiler)

    @wraps(build)
    def run(*arguments: object) -> list[Row]:
        sql, values, read = compiled()
        return read(fetch(sql, *(arguments[each.index] if type(each) is _Argument else each for each in values)))

    return run


class Among(Lookup):
    """`__in`, for a list that is an argument of a prepared query."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, values = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s)", [*values, self.rhs]


class _Argument(Expression):
    def __init__(self, index: int) -> None:
        super().__init__(Field())
        self.index = index

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


def _reader(compiler: Any) -> Callable[[list[Any]], list[Any]]:
    """What Django's own iterables do with each row, less what they work out again for each query."""
    converters = compiler.get_converters([column for column, *_ in compiler.select])

    def converted(rows: list[Any]) -> list[Any]:
        return list(map(tuple, compiler.apply_converters(rows, converters))) if converters else rows

    if not compiler.query.default_cols:
        return converted
    make = _maker(compiler.klass_info, compiler.select)

    def instance(row: Sequence[object]) -> object:
        found = make(row)
        for name, index in compiler.annotation_col_map.items():
            setattr(found, name, row[index])
        return found

    return lambda rows: list(map(instance, converted(rows)))


def _maker(info: dict[str, Any], select: Sequence[Any]) -> Callable[[Sequence[object]], Any]:
    """Makes a model, and those selected with it, as unpickling does: `__init__` would take most of the time."""
    model, columns = info["model"], info["select_fields"]
    names, values = [select[index][0].target.attname for index in columns], itemgetter(*columns)
    related = {each["field"].name: _maker(each, select) for each in info.get("related_klass_infos", ())}

    def make(row: Sequence[object]) -> Any:
        if row[columns[0]] is None:  # The id, on the empty side of an outer join.
            return None
        found, state = model.__new__(model), ModelState()
        state.db, state.adding = DEFAULT_DB_ALIAS, False
        state.fields_cache = {name: make_one(row) for name, make_one in related.items()}
        vars(found).update(zip(names, values(row), strict=True), _state=state)
        return found

    return make
