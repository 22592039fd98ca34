"""Placing and withdrawing one participant's bids, whether from the desk, the API or a simulated rival."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction
from django.urls import reverse

from auctions.fragments.bid_changes import Change, place_bids, take_out_bids
from auctions.fragments.bid_checks import (
    Submission,
    check_submission,
    refuse_if_late,
    refuse_if_stale,
    refuse_unless_allowed,
)
from auctions.fragments.bids import new_revision, remove_bids
from auctions.fragments.locking import lock_round, shared_lock_queries
from auctions.models import BidRevision, Path, Round
from auctions.queries.bidders import Bidder, bidder_queries, read_bidders
from auctions.queries.bids import Expected, standing_on, struck_bids, version_of_all
from auctions.queries.entries import unknown_path
from auctions.rules.bids import MAX_BIDS, BidEntry
from auctions.rules.zones import path_name
from deposits.fragments.locking import lock_participant, lock_participant_query
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.prepared import read_ahead
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Missing, Problem


@transaction.atomic
def submit_bids(
    *,
    actor: Actor,
    round: Round,
    participant: Participant,
    entries: Sequence[BidEntry],
    dry_run: bool = False,
    note: str = "",
    expected: Expected | None = None,
) -> Submission:
    """Place or replace bids on one or more paths, all or nothing, leaving other paths alone.

    With `expected`, it is refused if the bids that it would change are no longer those that the sender saw.
    """
    bidder = _lock_for_bidding(actor, round, participant, [entry.path for entry in entries[:MAX_BIDS]])
    submission, change = check_submission(actor, bidder, entries, note=note, expected=expected)
    if dry_run:
        return replace(submission, version=version_of_all(bidder.exposures))
    place_bids(bidder.round, [change])
    return submission


@transaction.atomic
def withdraw_bid(
    *, actor: Actor, round: Round, participant: Participant, path: str, note: str = "", expected: Expected | None = None
) -> BidRevision:
    """Withdraw a participant's bid on a path, release what it committed, and give the withdrawal's receipt.

    With `expected`, it is refused if the bid is no longer the one that the sender saw.
    """
    bidder = _lock_for_bidding(actor, round, participant, [path])
    round = bidder.round
    offer = bidder.offers.get(path_name(path))
    refuse_unless_allowed(bidder, [] if offer else [unknown_path(path, round, "path")])
    assert offer is not None
    refuse_if_stale(expected or {}, bidder.exposures, standing_on(round, bidder.participant, [offer.path]))
    if offer.path.pk not in bidder.exposures:
        raise Missing(Problem("no_standing_bid", f"You have no bid on {offer.path} in {round.full_name}.", "path"))
    [receipt] = _withdraw(actor, bidder, [offer.path], note)
    return receipt


@transaction.atomic
def withdraw_all_bids(
    *, actor: Actor, round: Round, participant: Participant, expected: Expected | None = None
) -> list[BidRevision]:
    """Withdraw all of a participant's bids in a round at once, and give a receipt for each.

    With `expected`, it is refused if the bids are no longer those that the sender saw.
    """
    bidder = _lock_for_bidding(actor, round, participant)
    refuse_unless_allowed(bidder)
    refuse_if_stale(expected or {}, bidder.exposures, {})
    if not bidder.exposures:
        raise Missing(Problem("no_standing_bid", f"You have no bid in {bidder.round.full_name}."))
    return _withdraw(actor, bidder, list(Path.objects.filter(pk__in=bidder.exposures)))


@transaction.atomic
def remove_struck_bids(*, round: Round, participant_id: int) -> None:
    """Put on the record that a suspension removed a participant's bids, and release what they committed."""
    _remove_struck(lock_round(round.pk, shared=True), lock_participant(participant_id))


def _lock_for_bidding(actor: Actor, round: Round, participant: Participant, typed_paths: Sequence[str] = ()) -> Bidder:
    """Check the actor, lock the round and the participant, and read how it stands.

    Any bids that a suspension struck are removed first. Whoever comes late is refused.
    """
    actor.must_act_for(participant.pk)
    read_ahead(
        *shared_lock_queries(round.pk),
        lock_participant_query(participant.pk),
        *bidder_queries(round, [participant.pk], typed_paths),
    )
    round = lock_round(round.pk, shared=True)
    participant = lock_participant(participant.pk)
    [bidder] = read_bidders(round, [participant], typed_paths).values()
    if bidder.has_struck_bids:
        _remove_struck(round, participant)
        [bidder] = read_bidders(round, [participant], typed_paths).values()
    refuse_if_late(bidder)
    return bidder


def _withdraw(actor: Actor, bidder: Bidder, paths: Sequence[Path], note: str = "") -> list[BidRevision]:
    """Take a participant's standing bids on these paths out of the book, and give the receipts."""
    round, kind = bidder.round, BidRevision.Kind.WITHDRAWAL
    receipts = [
        new_revision(actor, round, bidder.participant, path, bidder.now, kind=kind, note=note) for path in paths
    ]
    withdrawn_ids = {path.pk for path in paths}
    left = {path_id: exposure for path_id, exposure in bidder.exposures.items() if path_id not in withdrawn_ids}
    take_out_bids(round, Change(actor, bidder, receipts, left))
    return receipts


def _remove_struck(round: Round, participant: Participant) -> None:
    """Remove the participant's bids that a suspension struck, and notify it if there were any."""
    struck = struck_bids().filter(round=round, participant=participant)
    if remove_bids(SCHEDULER, round, struck, "The participant was suspended."):
        audit(SCHEDULER, "remove_bids", f"Removed bids from {round} on suspension", participant=participant.code)
        notify(
            participant,
            Notice.Kind.ACCESS,
            subject=f"Your bids are removed: {round.full_name}",
            text="This is because you were suspended. If you are reinstated before the close, send them again.",
            url=reverse("receipts"),
            round=round.pk,
        )
