from django.db.models import Exists, OuterRef

from auctions.models import BidRevision, Round
from tra_portal.rules.refusals import Missing, Problem
from tra_portal.rules.signatures import Signed


def book_of(round: Round) -> list[BidRevision]:
    """Every participant's bids: for sealing, clearing and the auditor's bundle alone."""
    return list(BidRevision.objects.filter(standing__round=round).select_related("participant", "path").order_by("pk"))


def has_stale_bid(round: Round) -> bool:
    """Whether a bid stands that was replaced or withdrawn."""
    same = {"round": round, "participant": OuterRef("participant"), "path": OuterRef("path")}
    return round.book.filter(Exists(BidRevision.objects.filter(**same, pk__gt=OuterRef("revision")))).exists()


def published_seal(round: Round) -> Signed:
    if not round.is_published:
        raise Missing(Problem("not_published", f"The seal of {round} is published with its results."))
    return dict(round.seals.latest("pk").document)
