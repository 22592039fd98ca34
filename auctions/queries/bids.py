from django.db.models import Exists, OuterRef, QuerySet

from auctions.models import BidRevision, Round, StandingBid
from deposits.models import Participant, Suspension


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
