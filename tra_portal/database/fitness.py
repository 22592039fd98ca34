"""Checks that the database could take a bid."""

from typing import Any

import psycopg
from django.db import connection

# It spills a few kilobytes to a temporary file. Updating a row proves nothing, since that reuses room that it has.
SPILL_TO_DISK = "SET LOCAL work_mem = '64kB'; SELECT count(*) FROM generate_series(1, 4000)"
_STATE = """
    SET statement_timeout = '3s';
    SELECT current_setting('transaction_read_only')::boolean, EXISTS (
        SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND query_start < now() - interval '1 second'
    )
"""


def database_faults() -> list[str]:
    """Name what would stop a bid. It asks on a new connection, since a server may have room for no more."""
    try:
        with psycopg.connect(**_connection_parameters(), autocommit=True) as database:
            is_read_only, lacks_standby = database.execute(_STATE).set_result(-1).fetchall()[0]
            database.execute(SPILL_TO_DISK)
    except psycopg.errors.DiskFull:
        return ["The database's disk is full."]
    except psycopg.Error:
        return ["The database is not answering."]
    if is_read_only:
        return ["The database is read-only."]
    return ["No synchronous standby is answering."] if lacks_standby else []


def _connection_parameters() -> dict[str, Any]:
    return {"dbname": connection.settings_dict["NAME"], **connection.settings_dict["OPTIONS"]}
