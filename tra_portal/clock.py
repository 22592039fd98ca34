"""The market has one clock, PostgreSQL's, however many machines serve it. In a real market it is never moved."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from typing import Any

from django.db.models import DateTimeField, Func

from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import fetch
from tra_portal.rules.market_time import EST

NOW = Query("SELECT market_now()")  # What `now` runs.

_standing_at: ContextVar[datetime | None] = ContextVar("standing_at", default=None)


class MarketNow(Func):
    """The market's current time, as an expression for use inside a query."""

    function = "market_now"
    output_field = DateTimeField()


def now() -> datetime:
    """Give the market's current time, in EST.

    It is this instant, not the start of the transaction: read after taking a lock, it is later than the lock.
    """
    instant: datetime = _standing_at.get() or fetch(NOW.sql)[0][0]
    return instant.astimezone(EST)


def today() -> date:
    """Give the market's current date, in EST."""
    return now().date()


def real_now() -> datetime:
    """Give the database's real time, which a sandbox cannot move. Outside a sandbox it is the same instant as `now`."""
    instant: datetime = _select("clock_timestamp()")[0]
    return instant


@contextmanager
def one_instant() -> Iterator[None]:
    """Read the clock once, and have `now` give that time throughout the block. Take the block's locks before it."""
    token = _standing_at.set(now())
    try:
        yield
    finally:
        _standing_at.reset(token)


@contextmanager
def running_work_due(at: datetime) -> Iterator[None]:
    """Tell the database, for the length of the block, when the work in hand fell due.

    The real clock ignores this, so late work is dated late. A sandbox's clock that has leapt past it stands at that
    time instead, so that the leap is lived through as if no time had been skipped.
    """
    before, _, during = _select("market_now(), set_config('tra.due_at', %s, false), market_now()", at.isoformat())
    token = _standing_at.set(during if during < before else None)
    try:
        yield
    finally:
        _standing_at.reset(token)
        _select("set_config('tra.due_at', '', false)")


def has_leapt_over(at: datetime) -> bool:
    """Say whether a sandbox's clock has leapt past this time, and is still to live through it."""
    with running_work_due(at):
        return _standing_at.get() is not None


def _select(columns: str, *parameters: str) -> Any:
    """Run a SELECT of these SQL expressions, and give its one row."""
    return fetch(f"SELECT {columns}", *parameters)[0]
