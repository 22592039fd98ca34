"""Putting trading days and month-ends on the schedule."""

from datetime import date

from settlement.models import Month, TradingDay
from settlement.queries.months import has_month_to_retry, months_waiting
from settlement.rules.dates import PAYOUTS, data_due_at, payout_invoice_date
from tra_portal import clock
from tra_portal.database.inserts import insert
from tra_portal.database.needs import Need, needs
from tra_portal.rules.market_time import BusinessCalendar, days_from, start_of


@needs(Need.BOOKS)
def plan_month(start_date: date, calendar: BusinessCalendar) -> None:
    """Schedule a month to close on the day that its payouts are invoiced, unless it is already scheduled."""
    closes_at = start_of(payout_invoice_date(start_date, calendar))
    Month.objects.get_or_create(start_date=start_date, defaults={"closes_at": closes_at})


@needs(Need.BOOKS)
def plan_days(first_date: date, last_date: date, calendar: BusinessCalendar) -> None:
    """Schedule the work of a term's days, of any days between it and the others, and the term's first month-end.

    The market's life has no gaps: rent is collected for a day whether or not a right was sold for it.
    """
    planned = set(TradingDay.objects.values_list("date", flat=True))
    life = days_from(min({first_date, *planned}), max({last_date, *planned}))
    due_at = {day: start_of(calendar.add(day, PAYOUTS.preliminary_after)) for day in life if day not in planned}
    insert(
        TradingDay(date=day, statement_at=at, rent_at=at, data_due_at=data_due_at(day)) for day, at in due_at.items()
    )
    if not Month.objects.filter(start_date__gt=first_date, closed_at__isnull=False).exists():
        plan_month(first_date, calendar)


@needs(Need.BOOKS)
def retry_waiting_months() -> None:
    """Have the months that wait for data try to close again, because something that they may lack has come."""
    if has_month_to_retry():  # There is seldom one, and asking is cheaper than updating.
        months_waiting().filter(retry_at=None).update(retry_at=clock.now())
