"""Making bid revisions, and putting bids in a round's book and taking them out."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import QuerySet, Sum

from auctions.fragments.sealing import issue_receipts
from auctions.models import BidRevision, Path, Round, StandingBid
from auctions.rules.bids import Lamination, exposure_cents
from deposits.fragments.commitments import set_commitments
from deposits.models import Participant
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import execute_later

_PUT_IN_BOOK = f"""
    INSERT INTO {StandingBid._meta.db_table} (round_id, participant_id, path_id, revision_id)
    SELECT round_id, participant_id, path_id, id FROM {BidRevision._meta.db_table} WHERE reference = ANY(%s)
    ON CONFLICT (round_id, participant_id, path_id) DO UPDATE SET revision_id = excluded.revision_id
"""


@needs(Need.SHARED_ROUND, Need.PARTICIPANT)
def put_in_book(bids: Sequence[BidRevision]) -> None:
    """Put bids in the book, each in place of any earlier one on its path. Call it after `issue_receipts`."""
    execute_later(_PUT_IN_BOOK, [bid.reference for bid in bids])


@needs(Need.SHARED_ROUND)
def remove_bids(actor: Actor, round: Round, bids: QuerySet[StandingBid], note: str) -> bool:
    """Take standing bids out of a round, each with a receipt, and release what they committed.

    Says whether there were any.
    """
    if not (removed := list(bids.select_related("path", "participant"))):
        return False
    now = clock.now()
    issue_receipts(
        new_revision(actor, round, bid.participant, bid.path, now, kind=BidRevision.Kind.REMOVAL, note=note)
        for bid in removed
    )
    StandingBid.objects.filter(pk__in=[bid.pk for bid in removed]).delete()
    left_cents = dict.fromkeys((bid.participant_id for bid in removed), 0)
    left_cents |= (
        round.book.filter(participant__in=left_cents)
        .values_list("participant")
        .annotate(Sum("revision__exposure_cents"))
    )
    set_commitments(round.key, left_cents, cut_off_date=round.deposit_due_date, is_sealed=True)
    return True


@needs(Need.SHARED_ROUND)
def new_revision(
    actor: Actor,
    round: Round,
    participant: Participant,
    path: Path,
    now: datetime,
    *,
    kind: BidRevision.Kind = BidRevision.Kind.BID,
    laminations: Sequence[Lamination] = (),
    note: str = "",
) -> BidRevision:
    """Make an unsaved, unsigned revision of a participant's bid on a path, for `issue_receipts` to save."""
    return unsaved(
        BidRevision,
        round=round,
        participant=participant,
        path=path,
        kind=kind,
        prices_cents=[lamination.price_cents for lamination in laminations],
        quantities_mw=[lamination.quantity_mw for lamination in laminations],
        exposure_cents=exposure_cents(laminations),
        received_at=now,
        entered_by=actor.name,
        channel=actor.channel,
        note=note,
    )
