from collections.abc import Collection, Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, TextField
from django.db.models.functions import Cast, Coalesce

from auctions.models import BidRevision, Path, Round, StandingBid
from auctions.models.bids import Draft
from auctions.queries.entries import draftable_offers
from auctions.rules.bids import BidEntry, entry_of
from deposits.models import Participant, Suspension
from tra_portal.database.prepared import Among, prepared
from tra_portal.rules.refusals import Problem, Refusal

NO_BID = "none"
ANY_BID = "*"
ALL_PATHS = ""
Expected = Mapping[str, Collection[str]]  # The versions that will do, by path name or for the ALL_PATHS.


class BidExposure(NamedTuple):
    """All that a submission needs to know of a standing bid that it leaves alone."""

    version: str
    exposure_cents: int


def version_of(bid: BidRevision | None) -> str:
    return str(bid.reference) if bid else NO_BID


def bids_version(versions: Iterable[str]) -> str:
    return sha256(" ".join(sorted(versions)).encode()).hexdigest()[:32]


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


def exposures_in(round: Round, participant: Participant) -> tuple[dict[int, BidExposure], bool]:
    """Its standing bids by path id, and whether it also has any that are struck."""
    rows = _stakes(round.pk, participant.pk)
    stakes = {path_id: BidExposure(version, cents) for path_id, version, cents, is_struck in rows if not is_struck}
    return stakes, len(stakes) < len(rows)


@prepared
def _stakes(round_id: int, participant_id: int) -> QuerySet[StandingBid, Any]:
    own = StandingBid.objects.filter(round=round_id, participant=participant_id)
    return own.values_list("path", Cast("revision__reference", TextField()), "revision__exposure_cents", _is_struck())


def standing_on(round: Round, participant: Participant, paths: Iterable[Path]) -> dict[Path, BidRevision]:
    by_id, found = {path.pk: path for path in paths}, {}
    for bid in _standing_on(round.pk, participant.pk, list(by_id)) if by_id else ():
        bid.round, bid.participant, bid.path = round, participant, by_id[bid.path_id]
        found[bid.path] = bid
    return found


@prepared
def _standing_on(round_id: int, participant_id: int, path_ids: Sequence[int]) -> QuerySet[BidRevision]:
    own = {"standing__round": round_id, "standing__participant": participant_id}
    return BidRevision.objects.filter(**own).filter(Among(F("standing__path"), path_ids))


@prepared
def drafts_on(round_id: int, participant_id: int, path_ids: Sequence[int]) -> QuerySet[Draft]:
    own = Draft.objects.filter(round=round_id, participant=participant_id)
    return own.filter(Among(F("path"), path_ids)).select_related("path").order_by()


def struck_bids() -> QuerySet[StandingBid]:
    """Bids that a suspension has taken out of a round, and whose removal is not yet on the record."""
    return StandingBid.objects.filter(_is_struck(), round__stage=Round.Stage.BIDDING)


def _is_struck() -> Exists:
    return Exists(
        Suspension.objects.filter(
            # One that was over before the round reopened was dealt with at its close, or fell while it was closed.
            Q(lifted_at=None)
            | Q(lifted_at__gte=Coalesce(OuterRef("round__reopened_at"), OuterRef("revision__received_at"))),
            participant=OuterRef("participant"),
            started_at__gte=OuterRef("revision__received_at"),
            started_at__lt=OuterRef("round__closes_at"),
        )
    )
