"""Scheduling the work that follows a change in prices, outages or holdings."""

from collections.abc import Iterable
from datetime import date

from settlement.models import TradingDay
from settlement.models.market_data import StaleMonth
from settlement.rules.dates import Stage, next_payout_recalculation
from tra_portal import clock
from tra_portal.database.inserts import update_later
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import month_start, start_of


@needs(Need.BOOKS)
def mark_revised(dates: Iterable[date]) -> None:
    """Schedule these trading days to be worked out again, because something that they settle on has changed.

    A blocked statement and the rent are tried again at once. Payouts that have been stated wait for the next
    recalculation date. A day whose final recalculated statement is out is closed for good.
    """
    days = list(TradingDay.objects.filter(date__in=list(dates)).exclude(stage=""))
    if not days:
        return
    now = clock.now()
    calendar = business_calendar()
    for day in days:
        day.rent_at = day.rent_at or now
        if day.late_data:
            day.data_due_at = now
        if day.missing_prices:
            day.statement_at = now
        elif day.stage == Stage.FINAL_RECALCULATED and day.billed_month:
            stage, due = next_payout_recalculation(
                day.billed_month, after=now.date(), has_changed=True, calendar=calendar
            )
            day.stage, day.statement_at = stage, start_of(due)
        update_later(day, "rent_at", "data_due_at", "stage", "statement_at")


@needs(Need.BOOKS)
def mark_stale(days: Iterable[date]) -> None:
    """Schedule the months that these days are in to have their summaries of what each path paid made again."""
    now = clock.now()
    StaleMonth.objects.bulk_create(
        [StaleMonth(month=month, at=now) for month in {month_start(day) for day in days}], ignore_conflicts=True
    )
