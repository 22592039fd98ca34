from collections.abc import Iterator
from datetime import datetime
from functools import partial

from django.db.models import QuerySet

from auctions.actions.bidding import remove_struck_bids
from auctions.actions.rounds import clear_round, close_round, flag_overdue_results, open_round
from auctions.models import Round
from auctions.queries.bids import struck_bids
from deposits.models import Suspension
from tra_portal.schedule import Due, Queue, Step


def _rounds(stage: Round.Stage) -> QuerySet[Round]:
    return Round.objects.filter(stage=stage).select_related("auction")


def openings(until: datetime) -> Iterator[Due]:
    for round in _rounds(Round.Stage.BIDDING).filter(opens_at__lte=until, offers_final=True, opened_at=None):
        yield Due(round.opens_at, f"{round} opens", partial(open_round, round=round))


def closings(until: datetime) -> Iterator[Due]:
    for round in _rounds(Round.Stage.BIDDING).filter(closes_at__lte=until).order_by("closes_at"):
        yield Due(round.closes_at, f"{round} closes", partial(close_round, round=round))


def clearings(until: datetime) -> Iterator[Due]:
    for round in _rounds(Round.Stage.CLOSED).order_by("closes_at"):
        yield Due(round.closes_at, f"{round} clears", partial(clear_round, round=round))


def overdue_results(until: datetime) -> Iterator[Due]:
    for round in _rounds(Round.Stage.HELD).filter(overdue_at__lte=until).order_by("overdue_at"):
        assert round.overdue_at is not None
        yield Due(round.overdue_at, f"Results of {round} are overdue", partial(flag_overdue_results, round=round))


def removals(until: datetime) -> Iterator[Due]:
    struck = struck_bids().filter(participant__in=Suspension.objects.values("participant"))
    for bid in struck.select_related("round__auction", "participant").distinct("round_id", "participant_id"):
        run = partial(remove_struck_bids, round=bid.round, participant_id=bid.participant_id)
        yield Due(bid.round.opens_at, f"{bid.participant.code}'s bids leave {bid.round}", run)


STEPS = [
    Step(openings, Queue.CLEARING),
    Step(closings, Queue.CLEARING),
    Step(clearings, Queue.CLEARING),
    Step(overdue_results),
    Step(removals),
]
