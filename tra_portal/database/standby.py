"""Keeps a process from showing what only the primary holds."""

from threading import Timer
from typing import Any

from django.db import Error
from django.db.backends.signals import connection_created

PATIENCE_SECONDS = 3
# A commit that has written anything waits until a synchronous standby has it, and so all that came before it.
_WRITE_IF_REPLICATED = """
    SELECT pg_logical_emit_message(true, 'tra-portal', '')
    WHERE current_setting('synchronous_standby_names') <> '' AND NOT current_setting('transaction_read_only')::boolean
"""


def wait_for_standby_on_connecting() -> None:
    """Make each new connection wait until a synchronous standby has caught up, if there is meant to be one.

    A primary that restarts shows every commit that was still waiting for its standby. A receipt read from one of
    those would be lost in a failover.
    """
    connection_created.connect(_wait_for_standby)


def _wait_for_standby(connection: Any, **details: Any) -> None:
    """Wait for a standby to catch up. If none does in time, give the connection up, so that the request gets a 503."""
    give_up = Timer(PATIENCE_SECONDS, connection.connection.cancel)
    give_up.start()
    try:
        with connection.wrap_database_errors, connection.confirmed_by_standby():
            connection.connection.execute(_WRITE_IF_REPLICATED, prepare=False)
    except Error:
        connection.close()
        raise
    finally:
        give_up.cancel()
