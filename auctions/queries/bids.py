"""Reads of one participant's bids, drafts and receipts, their versions, and the bids that suspensions strike."""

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
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared
from tra_portal.rules.refusals import Problem, Refusal

NO_BID = "none"
ANY_BID = "*"
ALL_PATHS = ""
Expected = Mapping[str, Collection[str]]  # The versions that will do, by path name or for the ALL_PATHS.


class BidExposure(NamedTuple):
    """A standing bid's version and exposure: all that a submission needs to know of a bid that it leaves alone."""

    version: str
    exposure_cents: int


def version_of(bid: BidRevision | None) -> str:
    """Give the version of the bid on a path: its receipt's reference, or NO_BID."""
    return str(bid.reference) if bid else NO_BID


def bids_version(versions: Iterable[str]) -> str:
    """Give one version for a whole portfolio, from the versions of its bids in any order."""
    return sha256(" ".join(sorted(versions)).encode()).hexdigest()[:32]


def version_of_all(exposures: Mapping[int, BidExposure]) -> str:
    """Give the version of the portfolio that has these exposures."""
    return bids_version([exposure.version for exposure in exposures.values()])


def total_cents(exposures: Mapping[int, BidExposure]) -> int:
    """Give what a portfolio commits: the sum of its bids' exposures."""
    return sum([exposure.exposure_cents for exposure in exposures.values()])


def matches(versions: Collection[str] | None, actual: str) -> bool:
    """Say whether a version is among those expected. None accepts anything, and ANY_BID all but NO_BID."""
    return versions is None or actual in versions or (ANY_BID in versions and actual != NO_BID)


def drafts_of(round: Round, participant: Participant) -> QuerySet[Draft]:
    """Give a participant's drafts in a round, in the order of their paths."""
    return participant.drafts.filter(round=round).select_related("path")


def rounds_to_copy(round: Round, participant: Participant) -> QuerySet[Round]:
    """Give the other rounds in which the participant has or had a standing bid on rights of the same length.

    The latest comes first.
    """
    bid_in = StandingBid.objects.filter(participant=participant).values("round")
    others = Round.objects.filter(pk__in=bid_in, auction__kind=round.auction.kind).exclude(pk=round.pk)
    return others.select_related("auction").order_by("-opens_at")


def copied_entries(source: Round, round: Round, participant: Participant) -> tuple[list[BidEntry], list[str]]:
    """Give a participant's bids in `source` as entries for `round`, and the paths left out as `round` lacks them.

    Refuses if the rights are of another length, or there is nothing to copy.
    """
    if source.auction.kind != round.auction.kind:
        raise Refusal(
            Problem("other_term", f"{source.full_name} sold rights of another length, so its prices do not carry over.")
        )
    offered = {offer.path for offer in draftable_offers(round)}
    bids = list(standing_bids(source, participant))
    if not (entries := [entry_of(bid.path.name, bid.laminations) for bid in bids if bid.path in offered]):
        raise Refusal(
            Problem("nothing_to_copy", f"You had no bid in {source.full_name} on a path that {round.full_name} has.")
        )
    return entries, [bid.path.name for bid in bids if bid.path not in offered]


def receipts_of(participant: Participant) -> QuerySet[BidRevision]:
    """Give a participant's receipts, newest first.

    Every page and route that shows a bid starts here, with the asker's own participant.
    """
    receipts = BidRevision.objects.filter(participant=participant).order_by("-pk")
    return receipts.select_related("path__zone", "round__auction", "participant", "standing")


def standing_bids(round: Round, participant: Participant) -> QuerySet[BidRevision]:
    """Give the receipts of a participant's standing bids in a round, less any that a suspension has struck."""
    live = StandingBid.objects.filter(~_is_struck(), round=round, participant=participant)
    return receipts_of(participant).filter(pk__in=live.values("revision")).order_by("path")


def exposures_in(round: Round, participant: Participant) -> tuple[dict[int, BidExposure], bool]:
    """Give the exposures of a participant's standing bids by path id, and whether it also has any that are struck."""
    exposures, struck_ids = exposures_by_bidder(round.pk, [participant.pk])
    return exposures[participant.pk], participant.pk in struck_ids


def exposures_by_bidder(
    round_id: int, participant_ids: Sequence[int]
) -> tuple[dict[int, dict[int, BidExposure]], set[int]]:
    """Give the exposures of standing bids by participant id and path id, and the ids of those with struck bids."""
    exposures: dict[int, dict[int, BidExposure]] = {participant_id: {} for participant_id in participant_ids}
    struck_ids = set()
    for participant_id, path_id, version, cents, is_struck in _exposure_rows(round_id, participant_ids):
        if is_struck:
            struck_ids.add(participant_id)
        else:
            exposures[participant_id][path_id] = BidExposure(version, cents)
    return exposures, struck_ids


def exposures_query(round_id: int, participant_ids: Sequence[int]) -> Query:
    """Give the query that `exposures_by_bidder` runs."""
    return _exposure_rows.query(round_id, participant_ids)


@prepared
def _exposure_rows(round_id: int, participant_ids: Sequence[int]) -> QuerySet[StandingBid, Any]:
    """Give some participants' standing bids: participant and path ids, version, exposure, and whether it is struck."""
    standing = StandingBid.objects.filter(Among(F("participant"), participant_ids), round=round_id)
    version = Cast("revision__reference", TextField())
    return standing.values_list("participant", "path", version, "revision__exposure_cents", _is_struck())


def standing_on(round: Round, participant: Participant, paths: Iterable[Path]) -> dict[Path, BidRevision]:
    """Give a participant's standing bid on each of these paths that has one."""
    paths_by_id = {path.pk: path for path in paths}
    standing = {}
    for bid in _standing_on(round.pk, participant.pk, list(paths_by_id)) if paths_by_id else ():
        bid.round = round
        bid.participant = participant
        bid.path = paths_by_id[bid.path_id]
        standing[bid.path] = bid
    return standing


@prepared
def _standing_on(round_id: int, participant_id: int, path_ids: Sequence[int]) -> QuerySet[BidRevision]:
    in_portfolio = {"standing__round": round_id, "standing__participant": participant_id}
    return BidRevision.objects.filter(**in_portfolio).filter(Among(F("standing__path"), path_ids))


def drafts_by_bidder(round_id: int, participant_ids: Sequence[int]) -> dict[int, list[Draft]]:
    """Give some participants' drafts in a round by participant id, in no order."""
    drafts: dict[int, list[Draft]] = {participant_id: [] for participant_id in participant_ids}
    for draft in _drafts(round_id, participant_ids):
        drafts[draft.participant_id].append(draft)
    return drafts


def drafts_query(round_id: int, participant_ids: Sequence[int]) -> Query:
    """Give the query that `drafts_by_bidder` runs."""
    return _drafts.query(round_id, participant_ids)


@prepared
def _drafts(round_id: int, participant_ids: Sequence[int]) -> QuerySet[Draft]:
    drafts = Draft.objects.filter(Among(F("participant"), participant_ids), round=round_id)
    return drafts.select_related("path").order_by()


def drafts_on(round_id: int, participant_id: int, path_ids: Collection[int]) -> list[Draft]:
    """Give those of a participant's drafts in a round that are on these paths.

    The portal itself uses `drafts_by_bidder`. This stays because it was released.
    """
    return [draft for draft in _drafts(round_id, [participant_id]) if draft.path_id in path_ids]


def struck_bids() -> QuerySet[StandingBid]:
    """Give the bids that a suspension has taken out of a round, and whose removal is not yet on the record."""
    return StandingBid.objects.filter(_is_struck(), round__stage=Round.Stage.BIDDING)


def _is_struck() -> Exists:
    """Make the condition that a standing bid's participant was suspended between the bid and the round's close."""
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
