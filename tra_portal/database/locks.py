"""Named PostgreSQL locks. Unlike shared row locks they queue fairly, so a stream of bids cannot starve the close."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import blake2b

from django.db import connection

from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import execute_later, fetch


def hold(name: str, *, shared: bool = False) -> None:
    """Wait for the lock, and keep it until the transaction ends."""
    assert connection.in_atomic_block, "Outside a transaction the lock would end with the statement."
    sql, values = hold_query(name, shared=shared)
    fetch(sql, *values)


def hold_query(name: str, *, shared: bool = False) -> Query:
    """Give the query that `hold` runs."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    return Query(f"SELECT {function}(%s::bigint)", (_key_of(name),))


def hold_if_free(names: Sequence[str], *, shared: bool = False) -> list[bool]:
    """Take those of the locks that need no waiting for, until the transaction ends. Say of each whether it was."""
    assert connection.in_atomic_block, "Outside a transaction the locks would end with the statement."
    sql, values = hold_if_free_query(names, shared=shared)
    return [is_taken for (is_taken,) in fetch(sql, *values)]


def hold_if_free_query(names: Sequence[str], *, shared: bool = False) -> Query:
    """Give the query that `hold_if_free` runs."""
    function = "pg_try_advisory_xact_lock_shared" if shared else "pg_try_advisory_xact_lock"
    return Query(f"SELECT {function}(key) FROM unnest(%s::bigint[]) AS key", (list(map(_key_of, names)),))


def wait_at_most(milliseconds: int) -> None:
    """Have the rest of the transaction fail if it waits longer than this for any one lock, named or not."""
    execute_later("SELECT set_config('lock_timeout', %s, true)", str(milliseconds))


@contextmanager
def attempt(name: str) -> Iterator[bool]:
    """Take the lock if it is free, and give whether it was taken.

    It is kept across transactions until the block ends, or the connection does.
    """
    taken = _call_lock_function("pg_try_advisory_lock", name)
    try:
        yield taken
    finally:
        if taken:
            _call_lock_function("pg_advisory_unlock", name)


@contextmanager
def holding(name: str) -> Iterator[None]:
    """Wait for the lock, and keep it across transactions until the block ends."""
    _call_lock_function("pg_advisory_lock", name)
    try:
        yield
    finally:
        _call_lock_function("pg_advisory_unlock", name)


def _call_lock_function(function: str, name: str) -> bool:
    """Call one of PostgreSQL's advisory lock functions on a name's hash, and say whether it returned true."""
    return fetch(f"SELECT {function}(%s::bigint)::text", _key_of(name)) == [("true",)]


def _key_of(name: str) -> int:
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), signed=True)
