"""Puts checked bids and withdrawals on the record: receipts, the book, commitments, notices and the audit log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.urls import reverse

from auctions.fragments.bids import put_in_book
from auctions.fragments.sealing import issue_receipts
from auctions.models import BidRevision, Round
from auctions.models.bids import BY_OPERATOR, Draft
from auctions.queries.bidders import Bidder
from auctions.queries.bids import BidExposure, total_cents
from deposits.fragments.commitments import set_commitments
from deposits.fragments.notices import new_notice
from deposits.models.notices import Notice
from tra_portal.actors import Actor
from tra_portal.database.inserts import insert_later
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import new_audit_entry


@dataclass(frozen=True, slots=True)
class Change:
    """What one submission or withdrawal does to a participant's bids. It is checked, and not yet saved."""

    actor: Actor
    bidder: Bidder
    revisions: Sequence[BidRevision]
    exposures: Mapping[int, BidExposure]  # Of all its standing bids afterwards, by path id.
    spent_drafts: Sequence[Draft] = ()


@needs(Need.SHARED_ROUND, Need.PARTICIPANT)
def place_bids(round: Round, changes: Sequence[Change]) -> None:
    """Issue receipts for the bids of one or more submissions, put them in the book, and delete the drafts they spend.

    No two of them may change the same participant's bid on the same path.
    """
    if spent_ids := [draft.pk for change in changes for draft in change.spent_drafts]:
        Draft.objects.filter(pk__in=spent_ids).delete()
    if not (changes := [change for change in changes if change.revisions]):
        return
    for change in changes:
        for bid in change.revisions:
            bid.cover_cents = change.bidder.position.cover.total_cents
    bids = [bid for change in changes for bid in change.revisions]
    issue_receipts(bids)
    put_in_book(bids)
    _record(round, changes, "submit_bids", f"Submitted bids in {round}")


@needs(Need.SHARED_ROUND, Need.PARTICIPANT)
def take_out_bids(round: Round, change: Change) -> None:
    """Issue receipts for a participant's withdrawals, and take its bids on their paths out of the book."""
    issue_receipts(change.revisions)
    paths = [withdrawal.path for withdrawal in change.revisions]
    round.book.filter(participant=change.bidder.participant, path__in=paths).delete()
    _record(round, [change], "withdraw_bid", f"Withdrew a bid in {round}")


def _record(round: Round, changes: Sequence[Change], action: str, summary: str) -> None:
    """Set what each participant commits after its last change, notify it of its receipts, and audit each change."""
    amounts_cents = {change.bidder.participant.pk: total_cents(change.exposures) for change in changes}
    set_commitments(round.key, amounts_cents, cut_off_date=round.deposit_due_date, is_sealed=True)
    subject = f"Receipt: {round.full_name}"
    insert_later([_receipts_notice(change, subject) for change in changes])
    entries = [
        new_audit_entry(change.actor, action, summary, participant=change.bidder.participant.code, at=change.bidder.now)
        for change in changes
    ]
    insert_later(entries)


def _receipts_notice(change: Change, subject: str) -> Notice:
    """Make the notice of a change's receipts. Notices are mailed, so it holds no price or MW."""
    actor, receipts = change.actor, change.revisions
    by = f"The operator ({actor.name}), on your behalf," if actor.channel == BY_OPERATOR else actor.name
    verb = "bid on" if receipts[0].prices_cents else "withdrew the bid on"
    listed = ", ".join(f"{receipt.path} (receipt {receipt.reference.hex[:8]})" for receipt in receipts)
    return new_notice(
        change.bidder.participant.pk,
        Notice.Kind.RECEIPT,
        subject=subject,
        text=f"{by} {verb} {listed}.",
        url=receipts[0].get_absolute_url() if len(receipts) == 1 else reverse("receipts"),
        at=change.bidder.now,
        round=change.bidder.round.pk,
        receipts=[str(receipt.reference) for receipt in receipts],
    )
