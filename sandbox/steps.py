from collections.abc import Iterator
from datetime import datetime
from functools import partial

from auctions.models import Round
from sandbox.actions.calendar import extend_calendar
from sandbox.actions.rivals import place_rival_bids
from sandbox.models import Clock, RivalTurn
from tra_portal.schedule import Due, Step


def rival_turns(until: datetime) -> Iterator[Due]:
    if Clock.objects.filter(rivals_bid=True).exists():
        opened = Round.objects.filter(stage=Round.Stage.BIDDING, opened_at__isnull=False).select_related("auction")
        for round in opened.exclude(pk__in=RivalTurn.objects.values("round")):
            yield Due(round.opens_at, f"Simulated rivals bid in {round}", partial(place_rival_bids, round=round))


def calendar_extensions(until: datetime) -> Iterator[Due]:
    for row in Clock.objects.all():
        if row.extend_calendar_at:
            yield Due(row.extend_calendar_at, "The sample calendar is extended", extend_calendar)


STEPS = [Step(rival_turns), Step(calendar_extensions)]
