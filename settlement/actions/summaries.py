"""Summing up what a right paid in each month, so that the desk and the public pages need not read every hour."""

from django.db import transaction

from auctions.models import Path
from settlement.formats.market_file import Series
from settlement.fragments.ledger import lock_books
from settlement.models.market_data import PathMonth, StaleMonth
from settlement.queries.market_data import market_days
from settlement.rules.payouts import HOURS
from tra_portal.rules.market_time import month_end


@transaction.atomic
def summarise_month(*, stale: StaleMonth) -> None:
    """Work out again what 1 MW earned on each path in a month whose prices or outages have changed."""
    lock_books()
    if not StaleMonth.objects.filter(pk=stale.pk).delete()[0]:
        return
    days = market_days(stale.month, month_end(stale.month))
    summaries = []
    priced_zone_ids = {zone_id for day in days for zone_id, series in day.values if series == Series.CONGESTION}
    for path in Path.objects.filter(zone__in=priced_zone_ids):
        cents_by_hour = [0] * len(HOURS)
        days_by_hour = [0] * len(HOURS)
        for day in days:
            hours = day.path_hours(path)
            for index, price in enumerate(hours["prices_cents"]):
                cents_by_hour[index] += hours["rates_cents"][index]
                days_by_hour[index] += price is not None or bool(hours["notes"][index])
        summaries.append(
            PathMonth(
                path=path,
                month=stale.month,
                hours=sum(days_by_hour),
                cents_by_hour=cents_by_hour,
                days_by_hour=days_by_hour,
            )
        )
    PathMonth.objects.filter(month=stale.month).delete()
    PathMonth.objects.bulk_create(summaries)
