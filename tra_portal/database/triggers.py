"""Checks the triggers that keep history unchanged, and guards every table of the market against TRUNCATE."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import pgtrigger
from django.apps import apps
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from psycopg.sql import SQL, Identifier

GUARD = "refuse_truncate"
_FIRST_GUARDED_MIGRATION = ("tra_portal", "0003_short_breaks")  # A database from before it has no guards.
_GUARD_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION {GUARD}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF current_setting('tra.may_truncate', true) IS DISTINCT FROM 'on' THEN
            RAISE 'Cannot truncate %: it holds the market''s records', TG_TABLE_NAME;
        END IF;
        RETURN NULL;
    END $$
"""
_TRIGGERS = """
    SELECT relname, tgname, tgenabled IN ('O', 'A'), obj_description(pg_trigger.oid, 'pg_trigger')
    FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
    WHERE relnamespace = quote_ident(current_schema())::regnamespace
"""


def trigger_faults() -> list[str]:
    """Name each trigger that is missing, changed or switched off."""
    triggers = _triggers()
    tables = _model_tables()
    faults = [
        f"The trigger {name} on {table} is switched off."
        for (table, name), (is_enabled, _) in triggers.items()
        if table in tables and not is_enabled
    ]
    for (table, name), digest in _declared_triggers().items():
        if (table, name) not in triggers:
            faults.append(f"The trigger {name} on {table} is missing.")
        elif triggers[table, name][1] != digest:
            faults.append(f"The trigger {name} on {table} is not this release's.")
    if _FIRST_GUARDED_MIGRATION in MigrationRecorder(connection).applied_migrations():
        faults += [f"The trigger {GUARD} on {table} is missing." for table in tables if (table, GUARD) not in triggers]
    with connection.cursor() as cursor:
        cursor.execute("SHOW session_replication_role")
        if cursor.fetchone() == ("replica",):
            faults.append("The setting session_replication_role is replica, which switches every trigger off.")
    return sorted(faults)


def guard_against_truncate() -> None:
    """Add the trigger that refuses TRUNCATE to each table that lacks it. Row triggers do not fire on TRUNCATE."""
    triggers = _triggers()
    unguarded = [table for table in _model_tables() if (table, GUARD) not in triggers]
    create = SQL("CREATE OR REPLACE TRIGGER {0} BEFORE TRUNCATE ON {1} EXECUTE FUNCTION {0}()")
    with connection.cursor() as cursor:
        if unguarded:
            cursor.execute(_GUARD_FUNCTION)
        for table in unguarded:
            cursor.execute(create.format(Identifier(GUARD), Identifier(table)).as_string())


def enable_all() -> None:
    """Switch on every trigger of the market's tables that is off."""
    tables = _model_tables()
    enable = SQL("ALTER TABLE {} ENABLE TRIGGER {}")
    with connection.cursor() as cursor:
        for (table, name), (is_enabled, _) in _triggers().items():
            if table in tables and not is_enabled:
                cursor.execute(enable.format(Identifier(table), Identifier(name)).as_string())


@contextmanager
def truncate_allowed() -> Iterator[None]:
    """Let this connection truncate guarded tables until the block ends."""
    connection.cursor().execute("SET tra.may_truncate = on")
    try:
        yield
    finally:
        connection.cursor().execute("RESET tra.may_truncate")


def _triggers() -> dict[tuple[str, str], tuple[bool, str | None]]:
    """Give, by table and name, whether each trigger is on, and the hash that pgtrigger keeps of its definition."""
    with connection.cursor() as cursor:
        cursor.execute(_TRIGGERS)
        return {(table, name): (is_enabled, digest) for table, name, is_enabled, digest in cursor.fetchall()}


@cache
def _declared_triggers() -> dict[tuple[str, str], str]:
    """Give, by table and name, the hash of the definition of each trigger that a model declares."""
    return {
        (model._meta.db_table, trigger.get_pgid(model)): trigger.compile(model).hash
        for model, trigger in pgtrigger.registered()
    }


def _model_tables() -> set[str]:
    """Give the tables in the database that belong to a model, less the sessions' table.

    Emptying that only signs people out.
    """
    declared = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    return declared.intersection(connection.introspection.table_names()) - {"django_session"}


def describe_faults(faults: list[str]) -> str:
    """Give the first fault, how many more there are, and the remedy."""
    more = f" There are {len(faults) - 1} more such faults." if len(faults) > 1 else ""
    return f"{faults[0]}{more} Run `tra-portal pgtrigger install`, and then `tra-portal check_books`."
