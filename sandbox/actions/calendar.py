"""Sets up the sample market's auction calendar and its paths' limits."""

from contextlib import suppress
from decimal import Decimal

from django.db import transaction

from auctions.actions import limits
from auctions.actions.scheduling import draft_calendar, publish_calendar
from auctions.models import Path
from auctions.models.limits import Restriction, SharedLimit
from sandbox.models import Clock
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.rules.market_time import DAY, add_months, at_hour, start_of
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import OPERATORS

MONTHS_AHEAD = 4
SIMULATOR = Actor("simulator", "system", OPERATORS)


@transaction.atomic
def extend_calendar() -> None:
    """Draft and publish the calendar for the months ahead, so that there is always a later round to skip to.

    It runs once a month.
    """
    today = clock.today()
    for year in {today.year, add_months(today, MONTHS_AHEAD).year}:
        with suppress(Refusal):  # There is nothing new to publish, or no time left to give notice.
            draft_calendar(actor=SIMULATOR, year=year)
            publish_calendar(actor=SIMULATOR, year=year)
    Clock.objects.update(extend_calendar_at=at_hour(add_months(today, 1), 0))


def set_sample_limits() -> None:
    """Add to the sample market a limit on several paths, a planned outage and operating assumptions."""
    outage_month_starts_at = start_of(add_months(clock.today(), 5))
    shared = SharedLimit(name="Simulated interface", weights={"ON-MICH": "0.25", "ON-NY": "0.75"}, limit_mw=570)
    limits.set_shared_limits(actor=SIMULATOR, rows=[shared])
    period = {"starts_at": outage_month_starts_at + 9 * DAY, "ends_at": outage_month_starts_at + 21 * DAY}
    outage = Restriction(
        path=Path.objects.get(name="ON-PQAT"), kind="outage", available_mw=300, reason="Simulated line work", **period
    )
    limits.add_restrictions(actor=SIMULATOR, rows=[outage])
    text = "Simulated. All elements are in service, apart from the planned outages."
    limits.set_assumptions(actor=SIMULATOR, confidence_percent=Decimal(90), text=text)
