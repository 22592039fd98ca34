"""Issuing the rights that are paid for, and withdrawing those that turn out not to be."""

from django.db.models import QuerySet
from django.urls import reverse

from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.assignments import end_assignment
from settlement.fragments.holdings import change_holdings
from settlement.fragments.ledger import post
from settlement.models import Assignment, Purchase
from settlement.queries.rights import rights_of
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import update_later
from tra_portal.database.needs import Need, needs
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import prepared
from tra_portal.fragments.audit import audit


@needs(Need.BOOKS, Need.PARTICIPANT)
def issue_paid_rights(participant: Participant) -> None:
    """Issue the rights of each of a participant's purchases that is now paid in full."""
    for purchase in _newly_paid(participant.pk):
        purchase.participant = participant
        _issue_rights(participant, purchase)


@needs()
def newly_paid_query(participant: Participant) -> Query:
    """Give the query that `issue_paid_rights` starts with."""
    return _newly_paid.query(participant.pk)


@prepared
def _newly_paid(participant_id: int) -> QuerySet[Purchase]:
    unissued = Purchase.objects.filter(participant=participant_id, status=Purchase.Status.UNPAID)
    return unissued.exclude(item__open_cents__gt=0).select_related("booking__auction").order_by("pk")


@needs(Need.BOOKS, Need.PARTICIPANT)
def withdraw_rights(participant: Participant, purchase: Purchase) -> bool:
    """Take a purchase's rights out of the register and make it unpaid again.

    Say whether that was done. This follows a reversed payment or a voided result. Rights that have begun, or have been
    assigned, are left alone.
    """
    auction = purchase.booking.auction
    assigned = Assignment.objects.filter(assignor=participant, auction=auction)
    if auction.start_date <= clock.today() or assigned.filter(status=Assignment.Status.RECOGNISED).exists():
        return False
    for pending in assigned.filter(status__in=Assignment.PENDING):
        end_assignment(SCHEDULER, pending, Assignment.Status.LAPSED, ": the rights were withdrawn")
    change_holdings(participant.pk, auction, [(right.path_id, right.month, -right.mw) for right in rights_of(purchase)])
    postings = transfer(Account.CLEARING, Account.UNISSUED, purchase.value_cents, participant.pk)
    post(purchase, "withdraw_rights", f"Rights withdrawn: {purchase}", postings, occurrence=purchase.times_issued)
    purchase.status = Purchase.Status.UNPAID
    purchase.issued_at = None
    purchase.save(update_fields=["status", "issued_at"])
    return True


def _issue_rights(participant: Participant, purchase: Purchase) -> None:
    """Mark a paid purchase as issued, put its rights in the register, and post its value as auction revenue."""
    purchase.status = Purchase.Status.ISSUED
    purchase.issued_at = clock.now()
    purchase.default_at = None
    purchase.times_issued += 1
    update_later(purchase, "status", "issued_at", "default_at", "times_issued")
    if rights := rights_of(purchase):
        auction = purchase.booking.auction
        change_holdings(participant.pk, auction, [(right.path_id, right.month, right.mw) for right in rights])
        postings = transfer(Account.UNISSUED, Account.CLEARING, purchase.value_cents, participant.pk)
        post(purchase, "issue_rights", f"Auction revenue: {purchase}", postings, occurrence=purchase.times_issued)
        audit(SCHEDULER, "issue_rights", f"Issued the rights won in {auction}", participant=participant.code)
        text = "You have paid for what you won, and it is now in your holdings."
        notify(
            participant,
            Notice.Kind.HOLDING,
            subject=f"Your rights are issued: {auction.full_name}",
            text=text,
            url=reverse("holdings"),
            auction=auction.pk,
        )
