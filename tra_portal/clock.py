"""The market has one clock, PostgreSQL's, however many machines serve it. Only a sandbox redefines `market_now()`."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

from django.db import connection

from tra_portal.rules.market_time import EST


def now() -> datetime:
    """This instant, not the start of the transaction: read after taking a lock, it is later than the lock."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT market_now()")
        instant: datetime = cursor.fetchone()[0]
    return instant.astimezone(EST)


def real_now() -> datetime:
    """The same as `now`, outside a sandbox."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        instant: datetime = cursor.fetchone()[0]
    return instant


def has_leapt_over(at: datetime) -> bool:
    """Whether a sandbox's clock is still to live through this time."""
    with running_work_due(at):
        return now() == now()  # It stands still for such work.


def today() -> date:
    return now().date()


@contextmanager
def running_work_due(at: datetime) -> Iterator[None]:
    """Tells the database when the work in hand fell due.

    The real clock ignores this, so late work is dated late. A sandbox's clock that has leapt past it shows that
    time instead, so that the leap is lived through as if no time had been skipped.
    """
    _set_due_at(at.isoformat())
    try:
        yield
    finally:
        _set_due_at("")


def _set_due_at(text: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('tra.due_at', %s, false)", [text])
