"""Reads of a round's whole book, and of its seal."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, QuerySet

from auctions.models import BidRevision, Path, Round
from deposits.models import Participant
from tra_portal.database.prepared import prepared
from tra_portal.rules.refusals import Missing, Problem
from tra_portal.rules.signatures import Signed


def book_of(round: Round, last_read: Sequence[BidRevision] = ()) -> Sequence[BidRevision]:
    """Give a round's book, which is every participant's bids. It is for sealing, clearing and the audit bundle alone.

    Revisions never change, so the book as it was last read will do if the same ones still stand.
    """
    if last_read and {bid.pk for bid in last_read} == set(round.book.values_list("revision", flat=True)):
        return last_read
    book = _standing_revisions(round.pk)
    participants = Participant.objects.in_bulk({bid.participant_id for bid in book})
    paths = Path.objects.in_bulk()
    for bid in book:  # As select_related would, but with one object for each participant and path.
        bid._state.fields_cache.update(participant=participants[bid.participant_id], path=paths[bid.path_id])
    return book


@prepared
def _standing_revisions(round_id: int) -> QuerySet[BidRevision]:
    return BidRevision.objects.filter(standing__round=round_id).order_by("pk")


def has_stale_bid(round: Round) -> bool:
    """Say whether the round's book holds a bid that was replaced or withdrawn."""
    same = {"round": round, "participant": OuterRef("participant"), "path": OuterRef("path")}
    return round.book.filter(Exists(BidRevision.objects.filter(**same, pk__gt=OuterRef("revision")))).exists()


def published_seal(round: Round) -> Signed:
    """Give a round's latest signed seal. Raises Missing until the round is published."""
    if not round.is_published:
        raise Missing(Problem("not_published", f"The seal of {round.full_name} is published with its results."))
    return dict(round.seals.latest("pk").document)
