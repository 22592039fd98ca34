"""Summing up what a right paid in each month, so that the desk and the public pages need not read every hour."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from auctions.models import Path
from settlement.fragments.ledger import lock_books
from settlement.models.market_data import PathMonth, StaleMonth
from settlement.queries.market_data import MarketDay, market_days
from settlement.rules.payouts import HOURS, peak_hours_of
from settlement.rules.series import Series
from tra_portal.database.inserts import insert
from tra_portal.rules.market_time import month_end


@transaction.atomic
def summarise_month(*, stale: StaleMonth) -> None:
    """Work out again what 1 MW earned on each path in a month whose prices or outages have changed."""
    lock_books()
    if not StaleMonth.objects.filter(pk=stale.pk).delete()[0]:
        return
    days = market_days(stale.month, month_end(stale.month))
    priced_zone_ids = {zone_id for day in days for zone_id, series in day.values if series == Series.CONGESTION}
    summaries = [_summary(path, stale.month, days) for path in Path.objects.filter(zone__in=priced_zone_ids)]
    PathMonth.objects.filter(month=stale.month).delete()
    insert(summaries)


def _summary(path: Path, month: date, days: Sequence[MarketDay]) -> PathMonth:
    """Sum a path's hours that have a price, or in which it could not pay."""
    cents_by_hour = [0] * len(HOURS)
    days_by_hour = [0] * len(HOURS)
    congested_hours = peak_hours = peak_cents = 0
    for day in days:
        hours = day.path_hours(path)
        on_peak = peak_hours_of(day.date)
        for hour, price, rate, note in zip(
            HOURS, hours["prices_cents"], hours["rates_cents"], hours["notes"], strict=True
        ):
            if price is None and not note:
                continue
            cents_by_hour[hour - 1] += rate
            days_by_hour[hour - 1] += 1
            congested_hours += rate > 0
            if hour in on_peak:
                peak_hours += 1
                peak_cents += rate
    return PathMonth(
        path=path,
        month=month,
        hours=sum(days_by_hour),
        cents_by_hour=cents_by_hour,
        days_by_hour=days_by_hour,
        congested_hours=congested_hours,
        peak_hours=peak_hours,
        peak_cents=peak_cents,
    )
