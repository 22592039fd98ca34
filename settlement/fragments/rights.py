"""What follows from the state of a participant's account: its rights, its letters of credit and its multiplier."""

from datetime import date

from django.urls import reverse

from deposits.fragments.commitments import alert_if_overcommitted
from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement, Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import deposits_held, spare_cents
from settlement.fragments.assignments import end_assignment
from settlement.fragments.holdings import change_holdings
from settlement.fragments.ledger import post
from settlement.models import Assignment, Purchase
from settlement.queries.rights import booked_auctions, rights_of
from settlement.queries.standing import multiplier_of, unpaid_cents_of
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url


@needs(Need.BOOKS, Need.PARTICIPANT)
def bring_up_to_date(participant: Participant) -> None:
    """Issue the rights that a participant has now paid for, and work out its unpaid awards and multiplier again.

    Letters of credit that are then free go back. Every action that changes what a participant owes ends with this.
    """
    awaiting_issue = participant.purchases.filter(status=Purchase.Status.UNPAID).exclude(item__open_cents__gt=0)
    paid = list(awaiting_issue.select_related("booking__auction").order_by("pk"))
    for purchase in paid:
        _issue_rights(participant, purchase)
    old_multiplier = participant.multiplier
    participant.unpaid_cents = unpaid_cents_of(participant)
    participant.multiplier = multiplier_of(participant)
    participant.save(update_fields=["unpaid_cents", "multiplier"])
    if participant.multiplier != old_multiplier:
        text = f"The multiplier of {participant.code}'s limit is now {participant.multiplier}. It was {old_multiplier}."
        audit(SCHEDULER, "set_multiplier", text, participant=participant.code)
        notify(
            participant,
            Notice.Kind.DEPOSIT,
            subject="Your bidding limit has changed",
            text=text,
            url=reverse("dashboard"),
        )
    for purchase in paid:
        return_letters(participant, purchase.booking.cut_off_date)
    alert_if_overcommitted(participant, today=clock.today())


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_letters(participant: Participant, cut_off_date: date) -> None:
    """Return the letters of credit that counted for an auction and were to go back (4.14.5.1).

    One goes only once everything is paid for, and only if the other deposits cover what is committed.
    """
    if participant.awards.exclude(result__round__auction__in=booked_auctions()).exists():
        return  # It has bid in an auction with a round still to come, and a new letter would miss the cut-off.
    letters_to_return = deposits_held(participant).filter(
        kind=Deposit.Kind.LETTER_OF_CREDIT, excess=Deposit.Excess.RETURN
    )
    for letter in letters_to_return.filter(received_date__lte=cut_off_date):
        if not participant.unpaid_cents and letter.balance_cents <= spare_cents(participant, today=clock.today()):
            letter.movements.create(
                kind=DepositMovement.Kind.RETURNED, amount_cents=-letter.balance_cents, at=clock.now()
            )
            text = f"{letter}, a letter of credit, no longer counts and goes back, as was asked."
            audit(SCHEDULER, "return_letter", text, participant=participant.code)
            notify(
                participant,
                Notice.Kind.DEPOSIT,
                subject="Your letter of credit is being returned",
                text=text,
                url=reverse("deposits"),
                deposit=letter.pk,
            )
            raise_alert(
                key=f"send-back:{letter.pk}",
                subject=f"Send {participant.code} its letter of credit",
                detail=text,
                url=admin_url(letter),
            )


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
    purchase.save(update_fields=["status", "issued_at", "default_at", "times_issued"])
    if rights := rights_of(purchase):
        auction = purchase.booking.auction
        change_holdings(participant.pk, auction, [(right.path_id, right.month, right.mw) for right in rights])
        postings = transfer(Account.UNISSUED, Account.CLEARING, purchase.value_cents, participant.pk)
        post(purchase, "issue_rights", f"Auction revenue: {purchase}", postings, occurrence=purchase.times_issued)
        audit(SCHEDULER, "issue_rights", f"Issued the rights won in {auction}", participant=participant.code)
        text = f"What you won in {auction} is paid for, and is in the register."
        notify(
            participant,
            Notice.Kind.HOLDING,
            subject=f"Your rights from {auction} are issued",
            text=text,
            url=reverse("holdings"),
            auction=auction.pk,
        )
