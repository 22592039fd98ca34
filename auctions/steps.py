"""The auctions' scheduled steps: which rows are due, when, and the action that each is given to."""

from django.db.models import F, OuterRef, Q, Subquery
from django.db.models.functions import Greatest

from auctions.actions.bidding import remove_struck_bids
from auctions.actions.breaks import weigh_short_break
from auctions.actions.drafts import REMINDER_AFTER_SAVING, REMINDER_BEFORE, remind_of_drafts
from auctions.actions.offers import work_out_offers
from auctions.actions.rounds import clear_round, close_and_clear, open_round
from auctions.models import Auction, Round
from auctions.models.bids import Draft
from auctions.queries.bids import struck_bids
from deposits.models import Suspension
from tra_portal.models.health import ShortBreak
from tra_portal.scheduling.schedule import Queue, Step

_rounds = Round.objects.select_related("auction")
_bidding = _rounds.filter(stage=Round.Stage.BIDDING)
_unopened = _bidding.filter(offers_final=True, opened_at=None)
_closed = _rounds.filter(stage=Round.Stage.CLOSED)
_last_suspension = (
    Suspension.objects.filter(participant=OuterRef("participant")).order_by("-pk").values("started_at")[:1]
)

_unsent = (
    Draft.objects.filter(round__stage=Round.Stage.BIDDING)
    .filter(Q(reminded_of=None) | Q(reminded_of__lt=F("round__closes_at")))
    .annotate(due_at=Greatest(F("round__closes_at") - REMINDER_BEFORE, F("saved_at") + REMINDER_AFTER_SAVING))
)

STEPS = [
    Step(
        _unsent,
        "due_at",
        "{} is reminded of",
        lambda row: remind_of_drafts(round=row.round, participant=row.participant),
        is_shown=False,
    ),
    Step(_unopened, "opens_at", "{} opens", lambda row: open_round(round=row), Queue.CLEARING),
    Step(_bidding, "closes_at", "{} closes", lambda row: close_and_clear(round=row), Queue.CLEARING),
    Step(_closed, "closes_at", "{} clears", lambda row: clear_round(round=row), Queue.CLEARING),
    Step(
        ShortBreak.objects.all(),
        "ends_at",
        "{} is weighed",
        lambda row: weigh_short_break(short_break=row),
        is_shown=False,
    ),
    Step(Auction.objects.all(), "work_out_at", "Offers in {} are worked out", lambda row: work_out_offers(auction=row)),
    Step(
        struck_bids().annotate(due_at=Subquery(_last_suspension)),
        "due_at",
        "{0.participant.code}'s bids leave {0.round}",
        lambda row: remove_struck_bids(round=row.round, participant_id=row.participant_id),
    ),
]
