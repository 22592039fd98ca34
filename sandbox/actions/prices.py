"""Simulated prices and schedules, which come in through the real import."""

from collections.abc import Sequence
from datetime import date
from random import Random

from django.db import transaction

from auctions.models import Offer, OpeningRight
from sandbox.actions.bank import simulate_rent_received
from sandbox.actions.calendar import SIMULATOR
from sandbox.models import Clock
from sandbox.rules import PATHS
from settlement.actions.market_data import import_market_data
from settlement.formats.market_file import Series
from settlement.models import Collection, Reading, TradingDay
from settlement.rules.dates import data_due_at
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.rules.market_time import DAY, market_date, start_of
from tra_portal.rules.money import decimal_string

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
    rows = [
        row for zone in zones for day in sorted(days) if (zone, day) not in priced for row in _simulated_rows(zone, day)
    ]
    if rows:
        table = "\n".join(["date,hour,zone,congestion_price,import_mw,export_mw", *rows])
        import_market_data(actor=SIMULATOR, files=[(f"simulated-prices-{clock.today()}.csv", table.encode())])


def _simulated_rows(zone: str, day: date) -> list[str]:
    """Make up a zone's CSV rows for a day, one for each hour, and the same every time.

    Each direction is congested in some hours, by about enough to earn what its rights are worth.
    """
    random = Random(f"{zone} {day}")
    rows = []
    for hour in HOURS:
        is_export = random.random() < 0.5
        sample = PATHS.get(f"ON-{zone}" if is_export else f"{zone}-ON")
        worth_cents = sample.worth_cents_an_hour if sample else OTHER_ZONES_CENTS_AN_HOUR
        is_congested = random.random() < 2 * CONGESTED_SHARE
        cents = int(random.expovariate(1) * worth_cents / CONGESTED_SHARE) if is_congested else 0
        mw = int((sample.upper_limit_mw if sample else 100) * random.uniform(0.8, 1.15))
        price, imported, exported = (cents, 0, mw) if is_export else (-cents, mw, 0)
        rows.append(f"{day},{hour},{zone},{decimal_string(price)},{imported},{exported}")
    return rows
