"""The portal's database backend. Django finds a backend by this module's name and its class's."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from select import POLLIN, poll
from typing import Any

import psycopg
from django.db import OperationalError
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper
from django.db.utils import DatabaseErrorWrapper

from tra_portal.database.pipeline import Pipeline, Query, Receiver, Rows

_SETTINGS = {
    "plan_cache_mode": "force_generic_plan",
    "jit": "off",  # In a large market it would spend a quarter of a second compiling each sweep's query.
    "pgtrigger.ignore": "'{}'",  # Ignore none. While it is unset, every trigger raises and catches an error to read it.
    # A machine that vanishes would otherwise keep its locks, and so hold up a close, for two hours.
    "tcp_keepalives_idle": "2",
    "tcp_keepalives_interval": "1",
    "tcp_keepalives_count": "3",
}
_this_thread = threading.local()


def keep_to_indexes() -> None:
    """Have this process's new connections use an index wherever there is one.

    A prepared statement keeps its plan. One made while a table was small would scan it whole while a close fills it.
    """
    _SETTINGS["enable_seqscan"] = "off"


class _ThreadsConnections(list[psycopg.Connection]):
    """Closes a thread's connections when the thread ends, as a web server's idle ones do. Django leaves them open."""

    def __init__(self) -> None:
        self.pid = os.getpid()

    def __del__(self) -> None:
        if os.getpid() == self.pid:  # After a fork, they are still the parent's.
            for connection in self:
                connection.close()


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

    _pipeline: Pipeline
    _answers_ahead: Sequence[tuple[Query, Rows]] = ()
    _is_commit_unconfirmed = False

    @cached_property
    def wrap_database_errors(self) -> DatabaseErrorWrapper:
        return _Errors(self)

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection:
        connection: psycopg.Connection = super().get_new_connection(conn_params)
        connection.add_notice_handler(self._note_unconfirmed_commit)
        self._pipeline = Pipeline(connection)
        self._answers_ahead = ()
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

    def _rollback(self) -> None:
        self._answers_ahead = ()
        if self.connection is not None:
            self._pipeline.waiting.clear()
        super()._rollback()  # type: ignore[misc]

    def _commit(self) -> None:
        """Commit, in the same round trip as any statements that are waiting."""
        self._answers_ahead = ()
        with self.confirmed_by_standby():
            if self.connection is not None and self._pipeline.waiting:
                self._send_with("COMMIT")
            super()._commit()  # type: ignore[misc]

    def _savepoint(self, sid: str) -> None:
        """Send any waiting statements, which belong to the outer block, and queue a savepoint for the next trip."""
        self.send_waiting()
        self._check_before(self.ops.savepoint_create_sql(sid))
        with self.wrap_database_errors:
            self._pipeline.add_command(self.ops.savepoint_create_sql(sid))

    def _savepoint_commit(self, sid: str) -> None:
        """Release a savepoint, in the same round trip as any statements that are waiting."""
        self._check_before(self.ops.savepoint_commit_sql(sid))
        self._send_with(self.ops.savepoint_commit_sql(sid))

    def _savepoint_rollback(self, sid: str) -> None:
        self._pipeline.drop_statements()  # They all came after the savepoint.
        super()._savepoint_rollback(sid)  # type: ignore[misc]

    def init_connection_state(self) -> None:
        super().init_connection_state()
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

    def _cursor(self, name: str | None = None) -> Any:
        """Give the ORM a cursor. What it runs comes after all that waits, and outdates any answer read ahead."""
        self.send_waiting()
        self._answers_ahead = ()
        return super()._cursor(name)  # type: ignore[misc]

    def prepared_cursor(self, sql: str) -> CursorWrapper:
        """Give released programs a cursor that binds any `sql` on the server. The portal itself uses `fetch`."""
        cursor: CursorWrapper = self._cursor()
        cursor.cursor = psycopg.Cursor(self.connection)
        return cursor

    def fetch(self, query: Query) -> Rows:
        """Give a prepared query's rows, as they were read ahead or else by running it now."""
        for index, (asked, rows) in enumerate(self._answers_ahead):
            if asked == query:
                self._answers_ahead = self._answers_ahead[index + 1 :]
                return rows
        rows = []
        self._add(query, rows.extend)
        self.send_waiting()
        return rows

    def execute_later(self, query: Query, receive: Receiver | None) -> None:
        """Have a prepared statement go with the transaction's next round trip. Outside a transaction, run it now."""
        self._add(query, receive)
        if not self.in_atomic_block:
            self.send_waiting()

    def read_ahead(self, queries: Sequence[Query]) -> None:
        """Run queries in one round trip, and keep each answer for one `fetch`, until anything later is fetched."""
        assert self.in_atomic_block, "The transaction's end is what drops an answer that nobody fetched."
        answers: list[tuple[Query, Rows]] = [(query, []) for query in queries]
        for query, rows in answers:
            self._add(query, rows.extend)
        self.send_waiting()
        self._answers_ahead = answers

    def send_waiting(self) -> None:
        """Run the statements that are waiting. As with the ORM's writes, a failure dooms the transaction."""
        if self.connection is None or not self._pipeline.waiting:
            return
        try:
            self._send()
        except BaseException:
            if self.in_atomic_block:
                self.needs_rollback = True
            raise

    def _send_with(self, command: str) -> None:
        """Run the statements that are waiting, and the command that ends their block. Django undoes it on a failure."""
        with self.wrap_database_errors:
            self._pipeline.add_command(command)
        self._send()

    def _send(self) -> None:
        try:
            with self.wrap_database_errors:
                self._pipeline.send()
        except BaseException as fault:
            if not isinstance(fault, Exception):
                self.close()  # A signal closed it. Django has to know, or its clean-ups' errors would hide the signal.
            raise

    def _add(self, query: Query, receive: Receiver | None) -> None:
        self._check_before(query.sql)
        with self.wrap_database_errors:
            self._pipeline.add(query, receive)

    def _check_before(self, sql: str) -> None:
        """Make the checks that Django makes before any statement, log it, and drop the answers that it outdates."""
        if self.connection is None or not self.in_atomic_block:
            self.close_if_health_check_failed()
            self.ensure_connection()
        self.validate_no_broken_transaction()
        self._answers_ahead = ()
        if self.queries_logged:
            self.queries_log.append({"sql": sql, "time": "0"})
