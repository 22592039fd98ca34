"""Putting a month-end on the schedule."""

from datetime import date

from settlement.models import Month
from settlement.rules.dates import payout_invoice_date
from tra_portal.database.needs import Need, needs
from tra_portal.rules.market_time import BusinessCalendar, start_of


@needs(Need.BOOKS)
def plan_month(start_date: date, calendar: BusinessCalendar) -> None:
    """Schedule a month to close on the day that its payouts are invoiced, unless it is already scheduled."""
    closes_at = start_of(payout_invoice_date(start_date, calendar))
    Month.objects.get_or_create(start_date=start_date, defaults={"closes_at": closes_at})
