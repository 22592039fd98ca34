"""What a day of contract data is worth (2.1.2). The seller is debited each amount, and the buyer credited it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import mul

from bilaterals.rules.terms import INTERVALS, UPLIFTS, uplifts_in
from settlement.rules.payouts import HOURS, show_hours

Values = Sequence[int | None]  # For each hour or each interval of a day. None is missing.


@dataclass(frozen=True)
class Amounts:
    """A contract's figures for each hour of a day. The price is the mean of the hour's intervals, for showing."""

    kwh: list[int]
    prices_cents: list[int | None]
    values_cents: list[int]
    uplifts_cents: list[int]


def by_interval(hourly: Values) -> list[int | None]:
    """Repeat each hour's value for each of its intervals."""
    return [value for value in hourly for _ in range(INTERVALS)]


def spread_kw(tenths: Values) -> list[int | None]:
    """Spread each hour's tenths of MWh evenly over its intervals, as mean kW. An hour that was left out is zero."""
    return by_interval([100 * (quantity or 0) for quantity in tenths])


def metered_kwh(kw: Values) -> list[int | None]:
    """Add a meter's intervals up to each hour's kWh, which is None if any of them is missing."""
    return [None if None in hour else _divided(sum(filter(None, hour)), INTERVALS) for hour in _by_hour(kw)]


def missing(kw: Values, prices_cents: Values, masks: Sequence[int], rates: Mapping[str, Values]) -> list[str]:
    """Name the readings, prices and uplift rates that a day lacks. An hour with no energy needs no price or rate."""
    lacking: dict[str, list[int]] = {}
    for hour, hour_kw, hour_prices, mask in zip(HOURS, _by_hour(kw), _by_hour(prices_cents), masks, strict=True):
        names = ["meter reading"] * (None in hour_kw)
        if names or any(hour_kw):
            names += ["price"] * (None in hour_prices)
            names += [f"rate of {UPLIFTS[name].lower()}" for name in uplifts_in(mask) if rates[name][hour - 1] is None]
        for name in names:
            lacking.setdefault(name, []).append(hour)
    return [f"no {name} for {show_hours(hours)}" for name, hours in lacking.items()]


def amounts(kw: Values, prices_cents: Values, masks: Sequence[int], rates: Mapping[str, Values]) -> Amounts:
    """Value a day that lacks nothing. Each hour's value, and each component's uplift, is rounded once, halves to even.

    `kw` and `prices_cents` are by interval. `rates` are by hour, in millionths of a dollar per MWh.
    """
    day = Amounts([], [], [], [])
    for index, (hour_kw, hour_prices) in enumerate(zip(_by_hour(kw), _by_hour(prices_cents), strict=True)):
        total_kw = sum(filter(None, hour_kw))
        weighted = sum(map(mul, hour_kw, hour_prices)) if total_kw else 0
        hour_rates = [rates[name][index] or 0 for name in uplifts_in(masks[index])]
        day.kwh.append(_divided(total_kw, INTERVALS))
        day.prices_cents.append(None if None in hour_prices else _divided(sum(filter(None, hour_prices)), INTERVALS))
        day.values_cents.append(_divided(weighted, INTERVALS * 1000))
        day.uplifts_cents.append(sum(_divided(total_kw * rate, INTERVALS * 1000 * 10_000) for rate in hour_rates))
    return day


def _by_hour(intervals: Values) -> list[Values]:
    return [intervals[start : start + INTERVALS] for start in range(0, len(intervals), INTERVALS)]


def _divided(dividend: int, divisor: int) -> int:
    """Divide exactly, and round halves to even."""
    whole, rest = divmod(dividend, divisor)
    return whole + (2 * rest > divisor or (2 * rest == divisor and whole % 2 == 1))
