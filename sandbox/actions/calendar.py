from contextlib import suppress

from django.db import transaction

from auctions.actions.scheduling import schedule_auction
from auctions.models import Path
from sandbox.models import Clock
from sandbox.rules import sittings_in
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, at_hour
from tra_portal.rules.refusals import Refusal

MONTHS_AHEAD = 4
SIMULATOR = Actor("simulator", "system", is_operator=True)


@transaction.atomic
def extend_calendar() -> None:
    """Once a month, so that there is always a later round to skip to."""
    today, calendar = clock.today(), business_calendar()
    active = set(Path.objects.filter(is_active=True).values_list("name", flat=True))
    for months in range(1, MONTHS_AHEAD + 1):
        for sitting in sittings_in(add_months(today, months), calendar):
            with suppress(Refusal):  # It is already scheduled, or too near to give notice of.
                schedule_auction(
                    actor=SIMULATOR,
                    kind=sitting.kind,
                    start_date=sitting.start_date,
                    opens_date=sitting.opens_date,
                    offers={name: mw for name, mw in sitting.offers.items() if name in active},
                )
    Clock.objects.update(extend_calendar_at=at_hour(add_months(today, 1), 0))
