"""The portal's database backend. Django finds a backend by this module's name and its class's."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from select import POLLIN, poll
from typing import Any

import psycopg
from django.db import OperationalError
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper
from django.db.utils import DatabaseErrorWrapper
from psycopg.types.json import set_json_loads

_SETTINGS = {
    "plan_cache_mode": "force_generic_plan",
    "jit": "off",  # In a large market it would spend a quarter of a second compiling each sweep's query.
    # A machine that vanishes would otherwise keep its locks, and so hold up a close, for two hours.
    "tcp_keepalives_idle": "2",
    "tcp_keepalives_interval": "1",
    "tcp_keepalives_count": "3",
}
_this_thread = threading.local()


class _ThreadsConnections(list[psycopg.Connection]):
    """Closes a thread's connections when the thread ends, as a web server's idle ones do. Django leaves them open."""

    def __init__(self) -> None:
        self.pid = os.getpid()

    def __del__(self) -> None:
        if os.getpid() == self.pid:  # After a fork, they are still the parent's.
            for connection in self:
                connection.close()


def _unparsed(json: str | bytes) -> str | bytes:
    return json


class _Errors(DatabaseErrorWrapper):
    """Turns psycopg's errors into Django's, and treats a server that takes no writes as unavailable.

    The next request then connects afresh.
    """

    wrapper: Any

    def __exit__(self, kind: Any, fault: Any, traceback: Any) -> None:
        if isinstance(fault, psycopg.errors.ReadOnlySqlTransaction):
            self.wrapper.close_at = 0
            raise OperationalError("The database is read-only.") from fault
        super().__exit__(kind, fault, traceback)


class DatabaseWrapper(base.DatabaseWrapper):
    """Django's PostgreSQL connection, with prepared statements, cheap health checks and standby-confirmed commits."""

    _cursors: dict[str, psycopg.Cursor[Any]]
    _is_commit_unconfirmed = False

    @cached_property
    def wrap_database_errors(self) -> DatabaseErrorWrapper:
        return _Errors(self)

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection:
        connection: psycopg.Connection = super().get_new_connection(conn_params)
        connection.add_notice_handler(self._note_unconfirmed_commit)
        opened = vars(_this_thread).setdefault("connections", _ThreadsConnections())
        opened[:] = [*(earlier for earlier in opened if not earlier.closed), connection]
        return connection

    def _note_unconfirmed_commit(self, notice: psycopg.errors.Diagnostic) -> None:
        """Remember PostgreSQL's warning that a commit stopped waiting for its standby."""
        if notice.source_function == "SyncRepWaitForLSN":
            self._is_commit_unconfirmed = True

    @contextmanager
    def confirmed_by_standby(self) -> Iterator[None]:
        """Fail if a commit in the block had its wait for a standby cancelled. PostgreSQL only warns of that."""
        self._is_commit_unconfirmed = False
        yield
        if self._is_commit_unconfirmed:
            raise OperationalError("No standby has confirmed the commit.")

    def _commit(self) -> None:
        with self.confirmed_by_standby():
            super()._commit()  # type: ignore[misc]

    def init_connection_state(self) -> None:
        super().init_connection_state()
        self._cursors = {}
        self.connection.prepare_threshold = 0  # Django's own cursors bind on the client, and never prepare.
        self.connection.execute("; ".join(f"SET {name} = {value}" for name, value in _SETTINGS.items()), prepare=False)

    def is_usable(self) -> bool:
        """Say whether the connection still works, which Django asks before each request.

        An idle server sends nothing but its farewell, so silence saves a round trip.
        """
        if self.connection is None or self.connection.closed:
            return False
        socket = poll()
        socket.register(self.connection.fileno(), POLLIN)
        return super().is_usable() if socket.poll(0) or self.errors_occurred else True

    def prepared_cursor(self, sql: str) -> CursorWrapper:
        """Give the cursor that runs this statement as a prepared one.

        Each statement has its own, since a cursor remembers how to convert the last one's values.
        """
        self.close_if_health_check_failed()
        self.ensure_connection()
        if sql not in self._cursors:
            self._cursors[sql] = psycopg.Cursor(self.connection)
            self._cursors[sql].format = psycopg.pq.Format.BINARY
            set_json_loads(_unparsed, self._cursors[sql])  # Django parses JSON itself.
        return self._prepare_cursor(self._cursors[sql])  # type: ignore[attr-defined, no-any-return]
