"""The market has one clock, PostgreSQL's, however many machines serve it. In a real market it is never moved."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from typing import Any

from django.db.models import DateTimeField, Func

from tra_portal.database.prepared import fetch
from tra_portal.rules.market_time import EST

_standing_at: ContextVar[datetime | None] = ContextVar("standing_at", default=None)


class MarketNow(Func):
    """The same clock, inside a query."""

    function = "market_now"
    output_field = DateTimeField()


def now() -> datetime:
    """This instant, not the start of the transaction: read after taking a lock, it is later than the lock."""
    instant: datetime = _standing_at.get() or _select("market_now()")[0]
    return instant.astimezone(EST)


def today() -> date:
    return now().date()


def real_now() -> datetime:
    """The same as `now`, outside a sandbox."""
    instant: datetime = _select("clock_timestamp()")[0]
    return instant


@contextmanager
def running_work_due(at: datetime) -> Iterator[None]:
    """Tells the database when the work in hand fell due.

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
    """Whether a sandbox's clock is still to live through this time."""
    with running_work_due(at):
        return _standing_at.get() is not None


def _select(columns: str, *parameters: str) -> Any:
    return fetch(f"SELECT {columns}", *parameters)[0]
