"""Reads of rounds and their offers, and of a participant's bidding limit in one."""

from datetime import datetime

from django.db.models import Prefetch, QuerySet

from auctions.models import Offer, Round
from deposits.models import Participant
from deposits.queries import deposits
from tra_portal import clock
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import prepared
from tra_portal.rules.refusals import Problem, Refusal


def rounds_with_offers(*, with_drafts: bool = False) -> QuerySet[Round]:
    """Give the rounds, each with its status and with its offers fetched."""
    rounds = Round.with_drafts.with_status() if with_drafts else Round.objects.with_status()
    return rounds.prefetch_related(Prefetch("offers", Offer.objects.select_related("path")))


def round_with_id(round_id: int) -> Round | None:
    """Give the round with this id, even if it is a draft, or None."""
    return next(iter(_rounds_with_id(round_id)), None) if round_id < 2**63 else None


def round_query(round_id: int) -> Query:
    """Give the query that `round_with_id` runs."""
    return _rounds_with_id.query(round_id)


@prepared
def _rounds_with_id(round_id: int) -> QuerySet[Round]:
    return Round.with_drafts.select_related("auction").filter(pk=round_id).order_by()


def offers_in(round: Round) -> QuerySet[Offer]:
    """Give a round's offers, in the order of their paths."""
    return round.offers.select_related("path__zone")


def current_round(now: datetime) -> Round | None:
    """Give the open round that closes first, or else the next to open."""
    ahead = list(Round.objects.with_status(now).filter(stage=Round.Stage.BIDDING, closes_at__gt=now))
    open_now = [round for round in ahead if round.status == "open"]
    return min(open_now, key=lambda round: round.closes_at) if open_now else next(iter(ahead), None)


def position_in(round: Round | None, participant: Participant, now: datetime) -> deposits.Position:
    """Give a participant's bidding limit and commitments, counting the deposits that are in time for a round.

    With no round ahead, every confirmed deposit counts.
    """
    cut_off_date = round.deposit_due_date if round else now.date()
    return deposits.position(participant, cut_off_date=cut_off_date, today=now.date())


def with_status(round: Round) -> Round:
    """Give a fresh copy of a round, with its status and offers, for an action to give back."""
    return rounds_with_offers(with_drafts=True).get(pk=round.pk)


def refuse_once_rights_begin(round: Round) -> None:
    """Refuse to go on with a round on or after the day on which its rights start."""
    if round.auction.start_date <= clock.today():
        raise Refusal(Problem("too_late", f"The rights of {round.auction} would already have begun. Cancel {round}."))
