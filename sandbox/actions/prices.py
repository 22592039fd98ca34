"""Simulated prices and schedules, which are stored as imported ones are."""

from collections.abc import Sequence
from datetime import date
from random import Random

from django.db import transaction

from auctions.models import Offer, OpeningRight
from sandbox.actions.bank import simulate_rent_received
from sandbox.actions.calendar import SIMULATOR
from sandbox.models import Clock
from sandbox.rules import PATHS
from settlement.actions.market_data import import_read_files
from settlement.formats.market_file import MarketFile
from settlement.models import Collection, Reading, TradingDay
from settlement.rules.dates import data_due_at
from settlement.rules.payouts import HOURS
from settlement.rules.series import Series
from tra_portal import clock
from tra_portal.rules.market_time import DAY, market_date, start_of

EVERY = 7 * DAY  # While the clock leaps. Otherwise they come every night.
RENT_EVERY = 21 * DAY
CONGESTED_SHARE = 0.25
OTHER_ZONES_CENTS_AN_HOUR = 50


@transaction.atomic
def simulate_prices() -> None:
    """Import made-up prices and schedules for the past days whose payouts are still to be stated.

    Every few weeks, the rent worked out so far is received.
    """
    today = clock.today()
    unstated = TradingDay.objects.filter(date__lt=today, billed_month=None)
    import_simulated_days(list(unstated.values_list("date", flat=True)))
    unstated.filter(late_data="").update(data_due_at=None)  # They are whole, so need no check.
    if not Collection.objects.filter(kind=Collection.Kind.RENT, received_date__gt=today - RENT_EVERY).exists():
        simulate_rent_received()
    leapt_to = Clock.objects.values_list("leapt_to", flat=True).get()
    next_date = max(today + DAY, min(today + EVERY, market_date(leapt_to) if leapt_to else today))
    Clock.objects.update(simulate_prices_at=start_of(next_date))
    not_yet_late = TradingDay.objects.filter(date__range=(today, next_date - DAY), data_due_at__isnull=False)
    not_yet_late.update(data_due_at=data_due_at(next_date - DAY))


@transaction.atomic
def import_simulated_days(days: Sequence[date]) -> None:
    """Import made-up data for these days, on each zone that has rights. A zone's day that has a price is left alone."""
    priced = set(Reading.objects.filter(date__in=days, series=Series.CONGESTION).values_list("zone__code", "date"))
    offered = Offer.objects.filter(planned_mw__gt=0).order_by().values_list("path__zone__code", flat=True)
    zones = sorted(offered.union(OpeningRight.objects.values_list("path__zone__code")))
    values = {
        (zone, day, series): hours
        for zone in zones
        for day in sorted(days)
        if (zone, day) not in priced
        for series, hours in _simulated_day(zone, day).items()
    }
    if values:
        file = MarketFile(f"Simulated prices of {clock.today()}", "Simulation", values=values)
        file.finish(repr(list(values)).encode())
        import_read_files(actor=SIMULATOR, files=[file])


def _simulated_day(zone: str, day: date) -> dict[Series, list[int | None]]:
    """Make up a zone's prices and schedules for each hour of a day, in hundredths, and the same every time.

    Each direction is congested in some hours, by about enough to earn what its rights are worth.
    """
    random = Random(f"{zone} {day}")
    imports, exports = PATHS.get(f"{zone}-ON"), PATHS.get(f"ON-{zone}")
    prices: list[int | None] = []
    imported: list[int | None] = []
    exported: list[int | None] = []
    for _ in HOURS:
        is_export = random.random() < 0.5
        sample = exports if is_export else imports
        worth_cents = sample.worth_cents_an_hour if sample else OTHER_ZONES_CENTS_AN_HOUR
        is_congested = random.random() < 2 * CONGESTED_SHARE
        cents = int(random.expovariate(1) * worth_cents / CONGESTED_SHARE) if is_congested else 0
        mw = int((sample.upper_limit_mw if sample else 100) * random.uniform(0.8, 1.15))
        prices.append(cents if is_export else -cents)
        imported.append(0 if is_export else 100 * mw)
        exported.append(100 * mw if is_export else 0)
    return {Series.CONGESTION: prices, Series.IMPORT: imported, Series.EXPORT: exported}
