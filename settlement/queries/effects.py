"""What a change to prices, schedules, outages or suspensions would do, in dollars."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.conf import settings

from auctions.models import Path
from settlement.models import DataChange, Holding, Interruption, Reading, TradingDay
from settlement.queries.ledger import totals
from settlement.queries.market_data import MarketDay, market_days, overlay
from settlement.queries.revisions import held_revisions
from settlement.rules.payouts import HOURS, NO_DATA
from settlement.rules.series import Series
from tra_portal.rules.market_time import market_date, month_start
from tra_portal.rules.money import dollars


@dataclass
class Effect:
    """The money that a change moves. The first two are net, and the others count a move either way."""

    payouts_cents: int = 0  # To all holders, on days that are stated or not.
    rent_cents: int = 0
    stated_cents: int = 0  # Payouts, on the days that are stated.
    rescheduled_cents: int = 0  # Rent that was already worked out, where the schedules change.
    odd_prices: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"Payouts change by {dollars(self.payouts_cents)}, and rent by {dollars(self.rent_cents)}."

    @property
    def why_it_waits(self) -> str:
        """Say why it needs a second operator. If it does not, say nothing."""
        reasons = []
        if self.odd_prices:
            more = f" (and {len(self.odd_prices) - 1:,} more)" if self.odd_prices[1:] else ""
            reasons.append(f"{self.odd_prices[0]}{more} is more than {dollars(settings.PRICE_LIMIT_CENTS)} from zero.")
        for cents, what in ((self.stated_cents, "stated payouts"), (self.rescheduled_cents, "rent")):
            if cents > settings.REVISION_LIMIT_CENTS:
                reasons.append(f"It moves {dollars(cents)} of {what}, over {dollars(settings.REVISION_LIMIT_CENTS)}.")
        return " ".join(reasons)


def effect_of_readings(readings: Sequence[Reading]) -> Effect:
    """Give the effect of storing these readings, in this order."""
    by_day: dict[date, list[Reading]] = {}
    for reading in readings:
        by_day.setdefault(reading.date, []).append(reading)

    def revised(day: MarketDay) -> MarketDay:
        values = dict(day.values)
        for reading in by_day.get(day.date, ()):
            key = reading.zone_id, reading.series
            values[key] = overlay([values.get(key, NO_DATA), reading.hundredths])
        return replace(day, values=values)

    effect = _effect(TradingDay.objects.filter(date__in=by_day), revised)
    effect.odd_prices = [
        f"{reading.zone}'s price of {dollars(cents)} in hour {hour} of {reading.date}"
        for reading in readings
        if reading.series == Series.CONGESTION
        for hour, cents in zip(HOURS, reading.hundredths, strict=True)
        if cents and abs(cents) > settings.PRICE_LIMIT_CENTS
    ]
    return effect


def effect_of_interruption(interruption: Interruption, *, is_cancellation: bool) -> Effect:
    """Give the effect of recording an outage or suspension that is not in force, or of cancelling one that is."""

    def revised(day: MarketDay) -> MarketDay:
        others = [other for other in day.interruptions if other != interruption]
        return replace(day, interruptions=others if is_cancellation else [*others, interruption])

    period = (market_date(interruption.starts_at), market_date(interruption.ends_at))
    return _effect(TradingDay.objects.filter(date__range=period), revised)


def effect_of_change(change: DataChange) -> Effect:
    """Give the effect that approving a data change would have, on today's holdings and data."""
    if change.interruption:
        return effect_of_interruption(change.interruption, is_cancellation=change.is_cancellation)
    return effect_of_readings(
        [reading for revision in held_revisions(change).values() for reading in revision.readings]
    )


def _effect(days: Iterable[TradingDay], revised: Callable[[MarketDay], MarketDay]) -> Effect:
    """Compare these days' payouts and rent with what `revised` makes them. Days closed for good are left out."""
    effect = Effect()
    if not (open_days := {day.date: day for day in days if day.stage}):
        return effect
    first, last = min(open_days), max(open_days)
    held_mw = totals(Holding.objects.filter(month__range=(month_start(first), last)), "path", "month", field="mw")
    paths = list(Path.objects.all())
    for before in market_days(first, last):
        if before.date not in open_days:
            continue
        day = open_days[before.date]
        after = revised(before)
        for path in paths:
            if mw := held_mw.get((path.pk, month_start(day.date))):
                cents = mw * (sum(after.path_hours(path)["rates_cents"]) - sum(before.path_hours(path)["rates_cents"]))
                effect.payouts_cents += cents
                effect.stated_cents += abs(cents) if day.billed_month else 0
        for zone_id in {zone_id for zone_id, series in after.values if zone_id and series == Series.EXPORT}:
            cents = _rent_cents(after, zone_id) - _rent_cents(before, zone_id)
            effect.rent_cents += cents
            if (
                day.rent_cents
                and not before.rent_gaps(zone_id)
                and _schedules(before, zone_id) != _schedules(after, zone_id)
            ):
                effect.rescheduled_cents += abs(cents)
    return effect


def _rent_cents(day: MarketDay, zone_id: int) -> int:
    return 0 if day.rent_gaps(zone_id) else sum(day.rent_cents(zone_id))


def _schedules(day: MarketDay, zone_id: int) -> list[int | None]:
    return [*day.series(zone_id, Series.IMPORT), *day.series(zone_id, Series.EXPORT)]
