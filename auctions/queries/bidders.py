"""Reads all that a submission is checked against, for one participant or for many at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from auctions.models import Offer, Round
from auctions.models.bids import Draft
from auctions.queries.bids import BidExposure, drafts_by_bidder, drafts_query, exposures_by_bidder, exposures_query
from auctions.queries.entries import offers_by_name, offers_query
from auctions.queries.prices import usual_mw_by_bidder, usual_mw_query
from deposits.models import Participant
from deposits.queries.deposits import Position, positions_by_id, positions_by_id_queries
from tra_portal import clock
from tra_portal.database.pipeline import Query


@dataclass(frozen=True, slots=True)
class Bidder:
    """A participant as it stands in a round, at one instant."""

    round: Round
    participant: Participant
    now: datetime
    offers: Mapping[str, Offer]  # On the paths that were asked about, by name.
    position: Position
    exposures: Mapping[int, BidExposure]  # Of its standing bids, by path id.
    has_struck_bids: bool  # A suspension took bids out, and their removal is not yet on the record.
    drafts: Sequence[Draft]
    usual_mw: int


def read_bidders(round: Round, participants: Sequence[Participant], typed_paths: Iterable[str]) -> dict[int, Bidder]:
    """Read how participants stand in a round, and give them by id. Lock the round and the participants first.

    The clock is then read under the locks, so the close cannot come between a bid's time stamp and its commit.
    """
    participant_ids = [participant.pk for participant in participants]
    now = clock.now()
    exposures, struck_ids = exposures_by_bidder(round.pk, participant_ids)
    offers = offers_by_name(round, typed_paths)
    limits = positions_by_id(participants, cut_off_date=round.deposit_due_date, today=now.date())
    drafts = drafts_by_bidder(round.pk, participant_ids)
    usual_mw = usual_mw_by_bidder(participant_ids)
    return {
        participant.pk: Bidder(
            round=round,
            participant=participant,
            now=now,
            offers=offers,
            position=limits[participant.pk],
            exposures=exposures[participant.pk],
            has_struck_bids=participant.pk in struck_ids,
            drafts=drafts[participant.pk],
            usual_mw=usual_mw[participant.pk],
        )
        for participant in participants
    }


def bidder_queries(round: Round, participant_ids: Sequence[int], typed_paths: Iterable[str]) -> list[Query]:
    """Give the queries that `read_bidders` runs."""
    return [
        clock.NOW,
        exposures_query(round.pk, participant_ids),
        offers_query(round, typed_paths),
        *positions_by_id_queries(participant_ids),
        drafts_query(round.pk, participant_ids),
        usual_mw_query(participant_ids),
    ]
