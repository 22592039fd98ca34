"""Placing many participants' bids in one transaction, which costs far less than one for each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django.db import transaction

from auctions.fragments.bid_changes import Change, place_bids
from auctions.fragments.bid_checks import Submission, check_submission
from auctions.fragments.locking import share_if_free_queries, share_round_if_free
from auctions.queries.bidders import Bidder, bidder_queries, read_bidders
from auctions.rules.bids import MAX_BIDS, BidEntry
from auctions.rules.zones import path_name
from deposits.fragments.locking import lock_if_free_query, lock_participants_if_free
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.prepared import read_ahead, send_waiting
from tra_portal.rules.refusals import Problem, Refusal

LONGEST_WAIT_MS = 100  # For a lock that PostgreSQL takes by itself, as on a row that a foreign key points to.


class Busy(Refusal):
    """Passed over in a batch, because it would have had to wait. Nothing was done with it, so it can be tried again."""

    def __init__(self) -> None:
        super().__init__(Problem("busy", "This could not be done at once. Nothing was changed."))


@dataclass(frozen=True, slots=True)
class SentBids:
    """One participant's submission, not yet checked."""

    actor: Actor
    participant_id: int
    entries: Sequence[BidEntry]


@transaction.atomic(savepoint=False)
def submit_together(*, round_id: int, batch: Sequence[SentBids]) -> list[Submission | Refusal]:
    """Place several submissions in order, each as `submit_bids` would, and give each one's answer or refusal.

    It waits for no round's or participant's lock, so that no bidder holds up the rest. A submission that cannot be
    placed at once gets `Busy`, and is for a later batch or for `submit_bids`.
    """
    participant_ids = list({sent.participant_id for sent in batch})
    locks.wait_at_most(LONGEST_WAIT_MS)
    read_ahead(*share_if_free_queries(round_id), lock_if_free_query(participant_ids))
    if (round := share_round_if_free(round_id)) is None:
        return [Busy() for _ in batch]
    participants = lock_participants_if_free(participant_ids)
    typed_paths = list({entry.path for sent in batch for entry in sent.entries[:MAX_BIDS]})
    read_ahead(*bidder_queries(round, [participant.pk for participant in participants], typed_paths))
    checker = _Checker(read_bidders(round, participants, typed_paths))
    outcomes = [checker.outcome_of(sent) for sent in batch]
    if checker.changes:
        place_bids(round, checker.changes)
        send_waiting()  # So that the receipts have their ids.
    return outcomes


@dataclass
class _Checker:
    """Checks a batch's submissions in turn, each against what the earlier ones leave, and gathers their changes."""

    bidders: dict[int, Bidder]  # Those that can still bid in this batch.
    changes: list[Change] = field(default_factory=list)
    sent_paths: set[tuple[int, str]] = field(default_factory=set)  # Each with its participant's id.

    def outcome_of(self, sent: SentBids) -> Submission | Refusal:
        """Check the next submission. Once one of a participant's is not placed, none of its later ones is."""
        bidder = self.bidders.pop(sent.participant_id, None)
        paths = {(sent.participant_id, path_name(entry.path)) for entry in sent.entries[:MAX_BIDS]}
        # The database does not have the batch's changes yet, so no bid can be compared with one of those.
        if bidder is None or bidder.has_struck_bids or not self.sent_paths.isdisjoint(paths):
            return Busy()
        try:
            sent.actor.must_act_for(sent.participant_id)
            submission, change = check_submission(sent.actor, bidder, sent.entries)
        except Refusal as refusal:
            return refusal
        self.bidders[sent.participant_id] = replace(bidder, exposures=change.exposures)
        self.changes.append(change)
        self.sent_paths |= paths
        return submission
