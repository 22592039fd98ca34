from collections.abc import Collection, Iterable, Mapping
from hashlib import sha256

from django.db.models import Exists, OuterRef, QuerySet

from auctions.models import BidRevision, Round, StandingBid
from auctions.models.bids import Draft
from auctions.queries.entries import draftable_offers
from auctions.rules.bids import BidEntry, entry_of
from deposits.models import Participant, Suspension
from tra_portal.rules.refusals import Problem, Refusal

NO_BID = "none"
ANY_BID = "*"
WHOLE_BOOK = ""
Expected = Mapping[str, Collection[str]]  # The versions that will do, by path name or for the WHOLE_BOOK.


def version_of(bid: BidRevision | None) -> str:
    return str(bid.reference) if bid else NO_BID


def book_version(bids: Iterable[BidRevision]) -> str:
    return sha256(" ".join(sorted(map(version_of, bids))).encode()).hexdigest()[:32]


def matches(versions: Collection[str] | None, actual: str) -> bool:
    return versions is None or actual in versions or (ANY_BID in versions and actual != NO_BID)


def drafts_of(round: Round, participant: Participant) -> QuerySet[Draft]:
    return participant.drafts.filter(round=round).select_related("path")


def rounds_to_copy(round: Round, participant: Participant) -> QuerySet[Round]:
    """Others in which it has or had a standing bid on rights of the same length, latest first."""
    bid_in = StandingBid.objects.filter(participant=participant).values("round")
    others = Round.objects.filter(pk__in=bid_in, auction__kind=round.auction.kind).exclude(pk=round.pk)
    return others.select_related("auction").order_by("-opens_at")


def copied_entries(source: Round, round: Round, participant: Participant) -> tuple[list[BidEntry], list[str]]:
    """Its bids in `source`, and the paths among them that `round` does not have."""
    if source.auction.kind != round.auction.kind:
        raise Refusal(
            Problem("other_term", f"{source} sold rights of another length, so its prices do not carry over.")
        )
    offered, bids = {offer.path for offer in draftable_offers(round)}, list(standing_bids(source, participant))
    if not (entries := [entry_of(bid.path.name, bid.laminations) for bid in bids if bid.path in offered]):
        raise Refusal(Problem("nothing_to_copy", f"You had no bid in {source} on a path that {round} has."))
    return entries, [bid.path.name for bid in bids if bid.path not in offered]


def receipts_of(participant: Participant) -> QuerySet[BidRevision]:
    """Newest first. Every page and route that shows a bid starts here, with the asker's own participant."""
    receipts = BidRevision.objects.filter(participant=participant).order_by("-pk")
    return receipts.select_related("path__zone", "round__auction", "participant", "standing")


def standing_bids(round: Round, participant: Participant) -> QuerySet[BidRevision]:
    live = StandingBid.objects.filter(~_is_struck(), round=round, participant=participant)
    return receipts_of(participant).filter(pk__in=live.values("revision")).order_by("path")


def struck_bids() -> QuerySet[StandingBid]:
    """Bids that a suspension has taken out of a round, and whose removal is not yet on the record."""
    return StandingBid.objects.filter(_is_struck(), round__stage=Round.Stage.BIDDING)


def _is_struck() -> Exists:
    return Exists(
        Suspension.objects.filter(
            participant=OuterRef("participant"),
            started_at__gte=OuterRef("revision__received_at"),
            started_at__lt=OuterRef("round__closes_at"),
        )
    )
