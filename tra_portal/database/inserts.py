"""`bulk_create` at a fraction of its cost: any number of rows go as one JSON value to one prepared statement."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model

from tra_portal.database.prepared import fetch

Row = TypeVar("Row", bound=Model)


def insert(new: Iterable[Row], *, replacing: tuple[str, ...] = ()) -> list[Row]:
    """Saves rows of one model. `replacing` names a unique key's columns, and a row that has the key is updated."""
    if not (rows := list(new)):
        return rows
    columns = _columns(model := type(rows[0]))
    values = [{column: fields[column] for column in columns} for fields in map(vars, rows)]
    for row, pk in zip(rows, insert_values(model, values, replacing=replacing), strict=True):
        row.pk, row._state.adding, row._state.db = pk, False, DEFAULT_DB_ALIAS
    return rows


def insert_values(model: type[Model], rows: Sequence[dict[str, Any]], *, replacing: tuple[str, ...] = ()) -> list[int]:
    """For so many rows that making models would take longer than saving them. No default applies. Gives the ids."""
    return [pk for (pk,) in fetch(_statement(model, replacing), orjson.dumps(rows).decode())]


@cache
def _columns(model: type[Model]) -> list[str]:
    return [each.attname for each in model._meta.fields if not each.primary_key]


@cache
def _statement(model: type[Model], key: tuple[str, ...]) -> str:
    table, columns = model._meta.db_table, _columns(model)
    listed = ", ".join(f'"{column}"' for column in columns)
    sql = f"INSERT INTO {table} ({listed}) SELECT {listed} FROM json_populate_recordset(NULL::{table}, %s)"
    if key:
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in columns if column not in key)
        sql += f" ON CONFLICT ({', '.join(key)}) DO UPDATE SET {changes}"
    return f"{sql} RETURNING id"
