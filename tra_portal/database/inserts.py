"""`bulk_create` at a fraction of its cost: any number of rows go as one JSON value to one prepared statement."""

from collections.abc import Iterable
from functools import cache
from typing import TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model

from tra_portal.database.prepared import fetch

Row = TypeVar("Row", bound=Model)


def insert(new: Iterable[Row], *, replacing: tuple[str, ...] = ()) -> list[Row]:
    """Saves rows of one model. `replacing` names a unique key's columns, and a row that has the key is updated."""
    if not (rows := list(new)):
        return rows
    sql, columns = _statement(type(rows[0]), replacing)
    values = orjson.dumps([{column: fields[column] for column in columns} for fields in map(vars, rows)])
    for row, (pk,) in zip(rows, fetch(sql, values.decode()), strict=True):
        row.pk, row._state.adding, row._state.db = pk, False, DEFAULT_DB_ALIAS
    return rows


@cache
def _statement(model: type[Model], key: tuple[str, ...]) -> tuple[str, list[str]]:
    table, columns = model._meta.db_table, [each.attname for each in model._meta.fields if not each.primary_key]
    listed = ", ".join(f'"{column}"' for column in columns)
    sql = f"INSERT INTO {table} ({listed}) SELECT {listed} FROM json_populate_recordset(NULL::{table}, %s)"
    if key:
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in columns if column not in key)
        sql += f" ON CONFLICT ({', '.join(key)}) DO UPDATE SET {changes}"
    return f"{sql} RETURNING id", columns
