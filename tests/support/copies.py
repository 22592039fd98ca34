"""Lets a fixture do its work once, and give later tests a copy of the rows."""

import time
from copy import deepcopy
from dataclasses import dataclass
from datetime import timedelta
from functools import wraps

from django.db import connection, transaction
from django.db.models import F
from psycopg.sql import quote

from sandbox.models import Clock

_TRIGGERS_OFF = "SET LOCAL session_replication_role = replica"


@dataclass(frozen=True)
class _Copy:
    """What a fixture did: the SQL that writes the same rows, what it gave, and the real time at which it ended."""

    sql: str
    value: object
    made_at: float


class _Trail:
    """How this test's market came to be as it is. Two tests with the same trail have the same rows."""

    fixtures: tuple = ()
    next_transaction_id = None  # As the last remembered fixture left it. Any other write moves the database's on.


_copies: dict[tuple, _Copy] = {}


def start_test():
    """Forget the last test's trail."""
    _Trail.fixtures = ()
    _Trail.next_transaction_id = None


def note_fixture(fixture):
    """Add to the trail a fixture that is about to be set up. Even one that writes nothing may change a setting."""
    _Trail.fixtures += (fixture,)


def note_repeatable():
    """Record that all that has been written so far would be written again by the same fixtures."""
    _Trail.next_transaction_id = _next_transaction_id()


def remembered(build):
    """Make a fixture that only writes to the database run once, and after that copy in the rows that it wrote.

    It runs for real whenever different fixtures came before it, or any that wrote and is not `remembered`.
    """

    @wraps(build)
    def fixture(**needs):
        if _Trail.next_transaction_id != _next_transaction_id():
            return build(**needs)
        if copy := _copies.get(_Trail.fixtures):
            _put_back(copy)
            value = deepcopy(copy.value)
        else:
            before = _rows_by_table()
            value = build(**needs)
            _copies[_Trail.fixtures] = _Copy(_sql_from(before), deepcopy(value), time.time())
        note_repeatable()
        return value

    return fixture


def _next_transaction_id():
    """Give the id that the next write will take."""
    with connection.cursor() as cursor:
        return cursor.execute("SELECT pg_snapshot_xmax(pg_current_snapshot())").fetchone()[0]


def _rows_by_table():
    """Give each table's rows, as the text of an array."""
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f"ARRAY(SELECT whole FROM {table} AS whole)::text" for table in tables))
        return dict(zip(tables, cursor.fetchone(), strict=True))


def _sql_from(before):
    """Give the SQL that turns those earlier rows into the present ones, and sets the clock's row in any case."""
    statements = [_TRIGGERS_OFF]
    for table, rows in _rows_by_table().items():
        if rows != before[table] or table == Clock._meta.db_table:
            statements.append(f"DELETE FROM {table}")
            statements.append(f"INSERT INTO {table} SELECT * FROM unnest({quote(rows)}::{table}[])")
    return ";".join(statements)


def _put_back(copy):
    """Write a copy's rows, with the clock where it then stood."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(copy.sql)
        Clock.objects.update(offset=F("offset") - timedelta(seconds=time.time() - copy.made_at))
