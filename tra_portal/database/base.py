"""Django finds a backend by this module's name and its class's."""

from select import POLLIN, poll
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper

_SETTINGS = {
    "plan_cache_mode": "force_generic_plan",
    # A machine that vanishes would otherwise keep its locks, and so hold up a close, for two hours.
    "tcp_keepalives_idle": "2",
    "tcp_keepalives_interval": "1",
    "tcp_keepalives_count": "3",
}


class DatabaseWrapper(base.DatabaseWrapper):
    _cursors: dict[str, psycopg.Cursor[Any]]

    def init_connection_state(self) -> None:
        super().init_connection_state()
        self._cursors = {}
        self.connection.prepare_threshold = 0  # Django's own cursors bind on the client, and never prepare.
        self.connection.execute("; ".join(f"SET {name} = {value}" for name, value in _SETTINGS.items()), prepare=False)

    def is_usable(self) -> bool:
        """Asked before each request. An idle server sends nothing but its farewell, so silence saves a round trip."""
        if self.connection is None or self.connection.closed:
            return False
        socket = poll()
        socket.register(self.connection.fileno(), POLLIN)
        return super().is_usable() if socket.poll(0) or self.errors_occurred else True

    def prepared_cursor(self, sql: str) -> CursorWrapper:
        """One for each statement, since a cursor remembers how to convert the last one's values."""
        self.close_if_health_check_failed()
        self.ensure_connection()
        if sql not in self._cursors:
            self._cursors[sql] = psycopg.Cursor(self.connection)
            self._cursors[sql].format = psycopg.pq.Format.BINARY
        return self._prepare_cursor(self._cursors[sql])  # type: ignore[attr-defined, no-any-return]
