from collections.abc import Iterable
from datetime import date

from settlement.models import TradingDay
from settlement.models.market_data import StaleMonth
from settlement.rules.dates import Stage, next_payout_recalculation
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, start_of


@needs(Need.BOOKS)
def mark_revised(dates: Iterable[date]) -> None:
    """Something that these days are settled on has changed. The caller holds the books' lock.

    A blocked statement and the rent are tried again at once. Payouts that have been stated wait for the next
    recalculation date. A day whose final recalculated statement is out is closed for good.
    """
    days = list(TradingDay.objects.filter(date__in=list(dates)).exclude(stage=""))
    if not days:
        return
    now, calendar = clock.now(), business_calendar()
    for day in days:
        day.rent_at = day.rent_at or now
        if day.missing_prices:
            day.statement_at = now
        elif day.stage == Stage.FINAL_RECALCULATED and day.billed_month:
            stage, due = next_payout_recalculation(
                day.billed_month, after=now.date(), has_changed=True, calendar=calendar
            )
            day.stage, day.statement_at = stage, start_of(due)
    TradingDay.objects.bulk_update(days, ["rent_at", "stage", "statement_at"])


@needs(Need.BOOKS)
def mark_stale(days: Iterable[date]) -> None:
    now = clock.now()
    StaleMonth.objects.bulk_create(
        [StaleMonth(month=month, at=now) for month in {add_months(day, 0) for day in days}], ignore_conflicts=True
    )
