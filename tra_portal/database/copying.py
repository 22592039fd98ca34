"""Copies whole tables out of PostgreSQL and into it, as they are stored."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO

from django.apps import apps
from django.db import connection
from psycopg.sql import SQL, Composed, Identifier

from tra_portal.runner.data_dir import cannot_run


def model_columns() -> dict[str, list[str]]:
    """Give the column names, by table, of those of the installed models that are in the database."""
    models = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    return {table: columns for table, columns in all_columns().items() if table in models}


def all_columns() -> dict[str, list[str]]:
    """Give the column names, by table, of every table in the current schema."""
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT relname, array_agg(attname::text ORDER BY attnum) FROM pg_class
            JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
            WHERE relkind = 'r' AND relnamespace = quote_ident(current_schema())::regnamespace GROUP BY relname
        """)
        return dict(cursor.fetchall())


def last_values() -> dict[str, int]:
    """Give the last value of each sequence that has been used, by the sequence's name."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()")
        return {name: last for name, last in cursor.fetchall() if last is not None}


def set_last_values(values: Mapping[str, int]) -> None:
    """Set each named sequence's last value. A name that is no sequence here is passed over."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT setval(quote_ident(name), last) FROM unnest(%s::text[], %s::bigint[]) AS given (name, last) "
            "JOIN pg_sequences ON sequencename = name AND schemaname = current_schema()",
            [list(values), list(values.values())],
        )


def is_read_only() -> bool:
    """Say whether the database takes no writes, as a standby takes none."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('transaction_read_only')::boolean")
        return bool(cursor.fetchone()[0])


def copy_out(table: str, columns: Sequence[str], file: IO[bytes]) -> int:
    """Write a table's rows to a file in COPY's text format, and give the number of rows."""
    with connection.wrap_database_errors, connection.connection.cursor() as cursor:
        with cursor.copy(_copy_statement(table, columns, "TO STDOUT")) as rows:
            for row in rows:
                file.write(row)
        return int(cursor.rowcount)


def copy_in(table: str, columns: Sequence[str], pieces: Iterable[bytes]) -> int:
    """Add rows to a table from pieces of COPY's text format, and give the number of rows."""
    with connection.wrap_database_errors, connection.connection.cursor() as cursor:
        with cursor.copy(_copy_statement(table, columns, "FROM STDIN")) as rows:
            for piece in pieces:
                rows.write(piece)
        return int(cursor.rowcount)


@contextmanager
def refilling(tables: Collection[str]) -> Iterator[None]:
    """Empty the tables, and switch their triggers off while the block fills them again.

    Foreign keys are checked at the end. The caller must have a transaction open.
    """
    names = list(map(Identifier, tables))
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(SQL("ALTER TABLE {} DISABLE TRIGGER USER").format(name).as_string())
        cursor.execute(SQL("TRUNCATE {}").format(SQL(", ").join(names)).as_string())
        yield
        connection.check_constraints()
        for name in names:
            cursor.execute(SQL("ALTER TABLE {0} ENABLE TRIGGER USER; ANALYZE {0}").format(name).as_string())


def _copy_statement(table: str, columns: Sequence[str], direction: str) -> Composed:
    return SQL("COPY {} ({}) {}").format(Identifier(table), SQL(", ").join(map(Identifier, columns)), SQL(direction))


def refuse_unless_empty() -> None:
    """Refuse a restore into a database that has any table."""
    if all_columns():
        raise cannot_run(
            "This database is not empty, and a restore never replaces one. "
            "Set DATABASE_URL to a new database, or else unset it and set TRA_DATA_DIR to a new folder."
        )
