"""Prepared statements, sent to PostgreSQL several at a time.

It calls libpq through `psycopg.pq`. A psycopg cursor costs more than most of these statements do, and forgets what it
has prepared at every rollback, which is every refusal.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any, NamedTuple

import psycopg
from psycopg import abc
from psycopg.adapt import AdaptersMap, PyFormat, Transformer
from psycopg.errors import FeatureNotSupported, InvalidSqlStatementName, error_from_result
from psycopg.generators import execute, fetch_many, send
from psycopg.pq import ExecStatus, Format, TransactionStatus
from psycopg.pq.abc import PGresult
from psycopg.types.json import set_json_loads

Rows = list[Any]
Receiver = Callable[[Rows], object]

# A plan made for an empty table scans it whole, and bulk work can fill the table long before it is next analysed.
# Each row that is inserted counts as a call, since one statement can insert thousands.
CALLS_BETWEEN_PLANS = 5000


class Query(NamedTuple):
    """A statement and its values. The SQL has to be one of a fixed few, since each connection keeps its plan."""

    sql: str
    values: Sequence[object] = ()


@dataclass(slots=True)
class _Statement:
    """A statement on one connection, with the converters of its values and rows."""

    command: bytes
    transformer: abc.Transformer
    names: dict[tuple[int, ...], bytes] = field(default_factory=dict)  # It is prepared once for each set of types.

    def rows_in(self, result: PGresult) -> Rows:
        """Convert one of its results to tuples."""
        self.transformer.set_pgresult(result)
        rows = self.transformer.load_rows(0, result.ntuples, tuple)
        self.transformer.set_pgresult(None)  # Or the result would stay in memory until the next.
        return rows


@dataclass(slots=True)
class _Call:
    """One run of a statement, ready to send, and the function that takes its rows."""

    statement: _Statement
    values: Sequence[Any]
    types: tuple[int, ...]
    formats: Sequence[Format] | None
    receive: Receiver | None

    @property
    def is_prepared(self) -> bool:
        return self.types in self.statement.names


class Pipeline:
    """A connection's prepared statements, and the calls of them that are waiting to be sent."""

    def __init__(self, connection: psycopg.Connection) -> None:
        self.waiting: list[_Call | bytes] = []  # Bytes are a command, such as COMMIT, which is not prepared.
        self._connection = connection
        self._calls_on_these_plans = 0
        self._statements: dict[str, _Statement] = {}
        self._names = (f"tra_{number}".encode() for number in count())
        self._adapters = AdaptersMap(connection.adapters)
        set_json_loads(_unparsed, self)  # Django parses JSON itself.

    @property
    def adapters(self) -> AdaptersMap:
        """How values are converted. With `connection`, it makes this a context that psycopg can adapt by."""
        return self._adapters

    @property
    def connection(self) -> psycopg.Connection:
        return self._connection

    def add(self, query: Query, receive: Receiver | None) -> None:
        """Have a statement wait to be sent."""
        call = self._call(query, receive)
        self._calls_on_these_plans += 1
        if self._calls_on_these_plans > CALLS_BETWEEN_PLANS:
            self._calls_on_these_plans = 0
            self._append(b"DISCARD PLANS")
        self._append(call)

    def add_command(self, sql: str) -> None:
        """Have a command that controls the transaction, such as SAVEPOINT, wait to be sent."""
        self._append(sql.encode())

    def drop_statements(self) -> None:
        """Forget the statements that are waiting, and keep the commands."""
        self.waiting = [command for command in self.waiting if isinstance(command, bytes)]

    def send(self) -> None:
        """Run all that is waiting in order, in one round trip, and hand each statement's rows to its receiver.

        The first that fails raises its error, and the rest are not run.
        """
        calls, self.waiting = self.waiting, []
        if unprepared := [call for call in calls if isinstance(call, _Call) and not call.is_prepared]:
            # Preparing can fail too, and has to do so inside any savepoint that comes first.
            opening = list(takewhile(lambda call: isinstance(call, bytes), calls))
            _raise_any_error(self._exchange(opening))
            del calls[: len(opening)]
            for new in unprepared:
                if not new.is_prepared:
                    new.statement.names[new.types] = self._prepare(new)
        results = self._exchange(calls)
        try:
            _raise_any_error(results)
        except (FeatureNotSupported, InvalidSqlStatementName):
            self._statements.clear()  # A column's type has changed, or the server has dropped what was prepared.
            raise
        self._calls_on_these_plans += sum(map(_rows_inserted, results))
        for call, result in zip(calls, results, strict=True):
            if isinstance(call, _Call) and call.receive:
                call.receive(call.statement.rows_in(result))

    def _append(self, call: _Call | bytes) -> None:
        """Put a call last among those waiting, after a BEGIN if it is the first in its transaction."""
        is_idle = not self.waiting and self._connection.pgconn.transaction_status == TransactionStatus.IDLE
        if is_idle and not self._connection.autocommit:
            self.waiting.append(b"BEGIN")
        self.waiting.append(call)

    def _exchange(self, calls: Sequence[_Call | bytes]) -> list[PGresult]:
        """Send calls that are prepared, and wait for their results."""
        server = self._connection.pgconn
        with self._closing_if_interrupted():
            server.enter_pipeline_mode()
            for call in calls:
                if isinstance(call, bytes):
                    server.send_query_params(call, None)
                else:
                    name = call.statement.names[call.types]
                    server.send_query_prepared(name, call.values, call.formats, Format.BINARY)
            server.pipeline_sync()
            results = self._connection.wait(self._results_until_sync())
            server.exit_pipeline_mode()
        return results

    def _call(self, query: Query, receive: Receiver | None) -> _Call:
        sql, values = query
        if (statement := self._statements.get(sql)) is None:
            command = sql % tuple(f"${number}" for number in range(1, len(values) + 1))
            statement = self._statements[sql] = _Statement(command.encode(), Transformer(self))
        transformer = statement.transformer
        dumped = transformer.dump_sequence(values, [PyFormat.AUTO] * len(values))
        return _Call(statement, dumped, transformer.types or (), transformer.formats, receive)

    def _prepare(self, call: _Call) -> bytes:
        """Have the server prepare a call's statement for the types of its values, and give the name that it has."""
        name = next(self._names)
        server = self._connection.pgconn
        with self._closing_if_interrupted():
            server.send_prepare(name, call.statement.command, call.types)
            results = self._connection.wait(execute(server))
        _raise_any_error(results)
        return name

    def _results_until_sync(self) -> abc.PQGen[list[PGresult]]:
        """Gather the pipeline's results. Outside a transaction, a commit that fails adds one after the last call's."""
        server = self._connection.pgconn
        yield from send(server)
        results: list[PGresult] = []
        while more := (yield from fetch_many(server)):
            if more[0].status == ExecStatus.PIPELINE_SYNC:
                return results
            results += more
        _raise_any_error(results)
        raise psycopg.OperationalError("The connection was lost.")

    @contextmanager
    def _closing_if_interrupted(self) -> Iterator[None]:
        """Close the connection if the block fails, since it would take the answers left unread for later ones."""
        try:
            yield
        except BaseException:
            self._connection.close()
            raise


def _raise_any_error(results: Sequence[PGresult]) -> None:
    for result in results:
        if result.status == ExecStatus.FATAL_ERROR:
            raise error_from_result(result)


def _rows_inserted(result: PGresult) -> int:
    return (result.command_tuples or 0) if (result.command_status or b"").startswith(b"INSERT") else 0


def _unparsed(json: str | bytes) -> str | bytes:
    return json
