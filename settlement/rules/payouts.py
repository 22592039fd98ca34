"""What a right pays in an hour (4.4), and the congestion rent that funds it. Hours are hour ending, 1 to 24."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import groupby

from tra_portal.rules.market_time import at_hour
from tra_portal.rules.periods import Period, joined

HOURS = range(1, 25)
HOUR = timedelta(hours=1)
INTERVALS = 12

Day = Sequence[int | None]  # A value for each hour. None is missing, which is never zero.
NO_DATA: Day = (None,) * len(HOURS)


def hourly_congestion_cents(zone_cents: Sequence[int], ontario_cents: Sequence[int]) -> int:
    """Give an hour's congestion price before the renewed market: the mean of its five-minute differences.

    Each is the zone's price less Ontario's. The mean is rounded once, halves to even.
    """
    return round(Fraction(sum(zone_cents) - sum(ontario_cents), len(zone_cents)))


def payout_cents(congestion_cents: int, *, is_export: bool) -> int:
    """Give what 1 MW of a right pays in an hour with this congestion price.

    A positive price is export congestion, and a right never charges its holder.
    """
    return max(0, congestion_cents if is_export else -congestion_cents)


def hours_touched(day: date, periods: Iterable[Period]) -> set[int]:
    """Give the hours of a day that any of these periods overlaps, however briefly."""
    return {
        hour
        for period in periods
        for hour in HOURS
        if period.starts_at < _hour_start(day, hour) + HOUR and _hour_start(day, hour) < period.ends_at
    }


def outage_hours(day: date, outages: Iterable[Period], *, is_renewed: bool) -> set[int]:
    """Give the hours of a day in which these outages stop rights from paying (4.4.2).

    In the renewed market that is each hour that they fill, since the day-ahead market sets capability by the hour.
    Before it, an outage's first hour still paid, and the hour of its return did not.
    """
    if is_renewed:
        return {
            hour
            for outage in joined(outages)
            for hour in HOURS
            if outage.starts_at <= _hour_start(day, hour) <= outage.ends_at - HOUR
        }
    return {
        hour
        for outage in joined(outages)
        for hour in HOURS
        if outage.starts_at < _hour_start(day, hour) <= outage.ends_at
    }


def zero_capability_hours(limits: Day, recorded_hours: Collection[int]) -> set[int]:
    """Give the hours in which the day-ahead market had no capability on a path (4.4.2).

    Its imported limit decides. Only where there is none do the hours of recorded outages.
    """
    return {
        hour
        for hour, limit in zip(HOURS, limits, strict=True)
        if limit == 0 or (limit is None and hour in recorded_hours)
    }


def estimated_cents(
    *, missing_days: int, final_cents: Sequence[int], invoiced_before_cents: int, stated_cents: int
) -> int:
    """Estimate a holder's payouts for the days of a month that are not yet stated.

    `final_cents` holds its final statements for the month before, oldest first. As many of the last of those stand in
    for the missing days (Ch.9 6.3.29.1). With too few, the month is made up to what that one came to (6.3.30).
    """
    if not missing_days:
        return 0
    if missing_days <= len(final_cents):
        return sum(final_cents[-missing_days:])
    return max(0, invoiced_before_cents - stated_cents)


def rent_cents(prices_cents: Day, imports: Day, exports: Day) -> tuple[int, int]:
    """Give a zone's rent for a day, on its import path and on its export path. Schedules are in hundredths of a MW."""
    by_direction = {False: 0, True: 0}
    for price_cents, imported, exported in zip(prices_cents, imports, exports, strict=True):
        if price_cents:
            assert imported is not None
            assert exported is not None
            by_direction[price_cents > 0] += round(Fraction(price_cents * (exported - imported), 100))
    return by_direction[False], by_direction[True]


def missing_hours(*days: Day, excused: Iterable[int] = ()) -> list[int]:
    """Give, in order, the hours that lack a value in any of these series and are not excused."""
    return sorted({hour for day in days for hour in HOURS if day[hour - 1] is None} - set(excused))


def show_hours(hours: Sequence[int]) -> str:
    """Write sorted hours with their runs joined, as in "hours 1 to 8, 19"."""
    runs = [[hour for _, hour in run] for _, run in groupby(enumerate(hours), lambda pair: pair[1] - pair[0])]
    listed = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"hour{'s' if len(hours) > 1 else ''} {listed}"


def _hour_start(day: date, hour: int) -> datetime:
    """Give the instant at which an hour ending begins."""
    return at_hour(day, hour - 1)


def peak_hours_of(day: date) -> range:
    """Give a day's on-peak hours: those ending 8 to 23, from Monday to Friday. Holidays are not set apart."""
    return range(8, 24) if day.weekday() < 5 else range(0)
