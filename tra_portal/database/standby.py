"""Keeps a process from showing what only the primary holds."""

from typing import Any

from django.db.backends.signals import connection_created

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
    with connection.wrap_database_errors:
        connection.connection.execute(_WRITE_IF_REPLICATED, prepare=False)
