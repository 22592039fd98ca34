"""Whether a result can be voided, and the awards that would go with it."""

from collections.abc import Iterator

from django.db.models import QuerySet

from auctions.models import Award, Round
from settlement.models import Assignment
from settlement.queries.ledger import total
from tra_portal import clock
from tra_portal.rules.refusals import Problem


def void_problems(round: Round) -> Iterator[Problem]:
    """Yield each reason why a round's result cannot be voided now."""
    auction = round.auction
    if not round.is_published:
        yield Problem("not_published", f"{round} has no result to void.", "round")
    if auction.start_date <= clock.today():
        yield Problem("rights_are_valid", f"The rights of {auction} have begun, so its results stand.", "round")
    earlier = auction.rounds.filter(number__lt=round.number, stage=Round.Stage.PUBLISHED).first()
    if earlier and total(auction.returned.all(), "mw"):
        detail = f"That would undo a default, and bring back rights that may have been resold. Void {earlier} instead."
        yield Problem("rights_were_revoked", detail, "round")
    if Assignment.objects.filter(auction=auction, status=Assignment.Status.RECOGNISED).exists():
        yield Problem("rights_are_assigned", f"Rights from {auction} have been assigned.", "round")


def awards_voided_with(round: Round) -> QuerySet[Award]:
    """Give the awards of 1 MW or more in a round and in its auction's later ones."""
    return Award.objects.filter(
        result__round__auction=round.auction_id, result__round__number__gte=round.number, mw__gt=0
    )
