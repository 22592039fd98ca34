"""`bulk_create` and `save` at a fraction of their cost: the rows go as one JSON value to one prepared statement."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Any, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model

from tra_portal.database.prepared import execute_later, fetch, send_waiting

Row = TypeVar("Row", bound=Model)


def insert(new: Iterable[Row], *, replacing: tuple[str, ...] = ()) -> list[Row]:
    """Save new rows of one model, and give them back with their ids.

    `replacing` names a unique key's columns, and a stored row that has the same key is updated.
    """
    rows = list(new)
    insert_later(rows, replacing=replacing)
    send_waiting()
    return rows


def insert_later(rows: Sequence[Model], *, replacing: tuple[str, ...] = ()) -> None:
    """Save rows as `insert` does, but with the transaction's next round trip. They have no ids until then."""
    if not rows:
        return
    model = type(rows[0])
    columns = _columns(model)
    values = [{column: fields[column] for column in columns} for fields in map(vars, rows)]
    statement = _insert_statement(model, replacing)
    execute_later(statement, orjson.dumps(values).decode(), receive=partial(_mark_saved, rows))


def update_later(row: Model, *columns: str) -> None:
    """Save these columns of a stored row, as `save(update_fields=...)` does, with the transaction's next round trip."""
    values = {column: vars(row)[column] for column in columns}
    execute_later(_update_statement(type(row), columns), orjson.dumps(values).decode(), row.pk)


def insert_values(model: type[Model], rows: Sequence[dict[str, Any]], *, replacing: tuple[str, ...] = ()) -> list[int]:
    """Save rows that are given as dicts by column, and give their ids.

    It is for so many rows that making models would take longer than saving them. No default applies.
    """
    return [pk for (pk,) in fetch(_insert_statement(model, replacing), orjson.dumps(rows).decode())]


def _mark_saved(rows: Sequence[Model], ids: Sequence[tuple[int]]) -> None:
    for row, (pk,) in zip(rows, ids, strict=True):
        row.pk = pk
        row._state.adding = False
        row._state.db = DEFAULT_DB_ALIAS


@cache
def _columns(model: type[Model]) -> list[str]:
    """Give the names of a model's columns, less its primary key."""
    return [field.attname for field in model._meta.fields if not field.primary_key]


@cache
def _insert_statement(model: type[Model], key: tuple[str, ...]) -> str:
    """Give the SQL that inserts a JSON array of a model's rows. With a `key`, a row that has it is updated."""
    table = model._meta.db_table
    columns = _columns(model)
    column_list = ", ".join(f'"{column}"' for column in columns)
    sql = f"INSERT INTO {table} ({column_list}) SELECT {column_list} FROM json_populate_recordset(NULL::{table}, %s)"
    if key:
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in columns if column not in key)
        sql += f" ON CONFLICT ({', '.join(key)}) DO UPDATE SET {changes}"
    return f"{sql} RETURNING id"


@cache
def _update_statement(model: type[Model], columns: tuple[str, ...]) -> str:
    """Give the SQL that sets some columns of a row from a JSON object."""
    table = model._meta.db_table
    changes = ", ".join(f'"{column}" = given."{column}"' for column in columns)
    return f"UPDATE {table} SET {changes} FROM json_populate_record(NULL::{table}, %s) AS given WHERE {table}.id = %s"
