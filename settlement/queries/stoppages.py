"""The hours in which held rights pay nothing because of an outage or a suspension."""

from datetime import date, datetime

from auctions.models import Path
from settlement.models import Holding
from settlement.queries.market_data import market_days
from tra_portal.rules.market_time import at_hour, month_end, month_start

Stopped = dict[tuple[Path, date], set[datetime]]  # By path and month: the start of each hour.


def stopped_hours(first: date, last: date) -> Stopped:
    """Give the hours from one day to another in which each path that someone holds pays nothing."""
    held = set(Holding.objects.filter(month__range=(month_start(first), last)).values_list("path", "month").distinct())
    stopped: Stopped = {}
    if not held:
        return stopped
    paths = Path.objects.in_bulk({path_id for path_id, _ in held})
    months = [month for _, month in held]
    for day in market_days(max(first, min(months)), min(last, month_end(max(months)))):
        month = month_start(day.date)
        for path in paths.values():
            if (path.pk, month) in held and (hours := day.unpaid_hours(path)):
                stopped.setdefault((path, month), set()).update(at_hour(day.date, hour - 1) for hour in hours)
    return stopped


def less(stopped: Stopped, others: Stopped) -> Stopped:
    """Give the hours of `stopped` that are not among `others`."""
    return {key: left for key, hours in stopped.items() if (left := hours - others.get(key, set()))}
