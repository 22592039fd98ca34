"""The market has one clock, PostgreSQL's, however many machines serve it. Only a sandbox redefines `market_now()`."""

from datetime import date, datetime

from django.db import connection

from tra_portal.rules.market_time import EST


def now() -> datetime:
    """This instant, not the start of the transaction: read after taking a lock, it is later than the lock."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT market_now()")
        instant: datetime = cursor.fetchone()[0]
    return instant.astimezone(EST)


def today() -> date:
    return now().date()
