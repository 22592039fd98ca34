from datetime import datetime

from django.db.models import Prefetch, QuerySet

from auctions.models import Offer, Round
from deposits.models import Participant
from deposits.queries import deposits
from tra_portal import clock
from tra_portal.database.prepared import prepared
from tra_portal.rules.refusals import Problem, Refusal


def rounds_with_offers(*, with_drafts: bool = False) -> QuerySet[Round]:
    rounds = Round.with_drafts.with_status() if with_drafts else Round.objects.with_status()
    return rounds.prefetch_related(Prefetch("offers", Offer.objects.select_related("path")))


def round_with_id(round_id: int) -> Round | None:
    """Even a draft."""
    return next(iter(_round(round_id)), None) if round_id < 2**63 else None


@prepared
def _round(round_id: int) -> QuerySet[Round]:
    return Round.with_drafts.select_related("auction").filter(pk=round_id).order_by()


def offers_in(round: Round) -> QuerySet[Offer]:
    return round.offers.select_related("path__zone")


def current_round(now: datetime) -> Round | None:
    """The open round that closes first, or else the next to open."""
    ahead = list(Round.objects.with_status(now).filter(stage=Round.Stage.BIDDING, closes_at__gt=now))
    open_now = [round for round in ahead if round.status == "open"]
    return min(open_now, key=lambda round: round.closes_at) if open_now else next(iter(ahead), None)


def position_in(round: Round | None, participant: Participant, now: datetime) -> deposits.Position:
    """With no round ahead, every confirmed deposit counts."""
    cut_off_date = round.deposit_due_date if round else now.date()
    return deposits.position(participant, cut_off_date=cut_off_date, today=now.date())


def with_status(round: Round) -> Round:
    """A fresh copy, for an action to give back."""
    return rounds_with_offers(with_drafts=True).get(pk=round.pk)


def refuse_once_rights_begin(round: Round) -> None:
    if round.auction.start_date <= clock.today():
        raise Refusal(Problem("too_late", f"The rights of {round.auction} would already have begun. Cancel {round}."))
