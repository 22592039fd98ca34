"""Runs queries as prepared statements.

Building a query costs the ORM several times what running it does, so the most frequent are built once.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache, wraps
from inspect import signature
from typing import Any, Protocol, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, Lookup, QuerySet

from tra_portal.database.base import DatabaseWrapper
from tra_portal.database.instances import model_maker
from tra_portal.database.pipeline import Query, Receiver

Row = TypeVar("Row")


class Prepared(Protocol[Row]):
    """A queryset that was compiled once. Calling it gives its rows."""

    def __call__(self, *arguments: object) -> list[Row]: ...

    def query(self, *arguments: object) -> Query:
        """Give what such a call would run, for `read_ahead`."""


def fetch(sql: str, *values: object) -> list[Any]:
    """Run SQL as a prepared statement, and give its rows.

    `sql` has to be one of a fixed few, since each connection keeps its plan.
    """
    return _connection().fetch(Query(sql, values))


def execute_later(sql: str, *values: object, receive: Receiver | None = None) -> None:
    """Have a prepared statement go with the transaction's next round trip, and its rows then go to `receive`.

    It still runs before any later statement, and before its `atomic` block ends. Outside one, it runs at once.
    """
    _connection().execute_later(Query(sql, values), receive)


def send_waiting() -> None:
    """Run now whatever `execute_later` has left waiting."""
    _connection().send_waiting()


def read_ahead(*queries: Query) -> None:
    """Run, in one round trip, queries that the transaction is about to make one at a time, in this order.

    An answer is used at most once, and only if no other statement has been run since and no later answer has been used.
    So what is fetched after a lock was also read after it.
    """
    _connection().read_ahead(queries)


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Prepared[Row]:
    """Turn a function that makes a queryset into one that gives its rows.

    It is called once, with a placeholder for each argument, so it cannot branch on them. Callers give plain values,
    such as ids. It selects a `values_list`, or models with their annotations and foreign keys.
    """

    @cache
    def compiled() -> tuple[str, Sequence[int], Callable[[list[Any]], list[Row]]]:
        query = build(*map(_Argument, range(len(signature(build).parameters)))).query
        compiler = query.get_compiler(DEFAULT_DB_ALIAS)
        sql, values = compiler.as_sql()
        indexes = [value.index for value in values if isinstance(value, _Argument)]
        return _with_constants(sql, values), indexes, _row_reader(compiler)

    def query(*arguments: object) -> Query:
        sql, indexes, _ = compiled()
        return Query(sql, [arguments[index] for index in indexes])

    @wraps(build)
    def run(*arguments: object) -> list[Row]:
        _, _, read = compiled()
        return read(_connection().fetch(query(*arguments)))

    run.query = query  # type: ignore[attr-defined]
    return cast(Prepared[Row], run)


def _connection() -> DatabaseWrapper:
    return cast(DatabaseWrapper, connections[DEFAULT_DB_ALIAS])


class Among(Lookup):
    """The `__in` lookup, for a list that is an argument of a prepared query."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, values = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s)", [*values, self.rhs]


class _Argument(Expression):
    """Stands for a prepared query's argument while the query is compiled."""

    def __init__(self, index: int) -> None:
        super().__init__(Field())
        self.index = index

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


def _with_constants(sql: str, values: Sequence[object]) -> str:
    """Write into a statement the values that are not arguments, so that its one plan can use a partial index."""
    remaining = iter(values)

    def filled(placeholder: re.Match[str]) -> str:
        if placeholder[0] == "%%" or isinstance(value := next(remaining), _Argument):
            return placeholder[0]
        literal: str = _connection().ops.compose_sql("%s", [value])
        return literal.replace("%", "%%")

    return re.sub("%[%s]", filled, sql)


def _row_reader(compiler: Any) -> Callable[[list[Any]], list[Any]]:
    """Give a function that turns a query's raw rows into its tuples or models.

    It does what Django's own iterables do with each row, less what they work out again for each query.
    """
    converters = compiler.get_converters([column for column, *_ in compiler.select])

    def converted(rows: list[Any]) -> list[Any]:
        return list(map(tuple, compiler.apply_converters(rows, converters))) if converters else rows

    if not compiler.query.default_cols:
        return converted
    make_instance = model_maker(compiler.klass_info, compiler.select)

    def annotated_instance(row: Sequence[object]) -> object:
        instance = make_instance(row)
        for name, index in compiler.annotation_col_map.items():
            setattr(instance, name, row[index])
        return instance

    return lambda rows: list(map(annotated_instance, converted(rows)))
