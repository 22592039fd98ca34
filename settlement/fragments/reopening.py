"""What follows when money that had paid for something turns out never to have come."""

from collections.abc import Sequence
from datetime import date

from deposits.models import Participant
from settlement.fragments.allocation import apply_on_time_money
from settlement.fragments.defaults import revoke
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import settle, unmatch
from settlement.fragments.returns import recall_needed_returns
from settlement.fragments.rights import withdraw_rights
from settlement.models import Invoice, Item, Match, Payment, Purchase
from settlement.queries.accounts import is_award, is_on_time, open_debts
from settlement.rules.dates import enforced_at
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar


@needs(Need.BOOKS, Need.PARTICIPANT)
def free_later_payments(participant: Participant, mistake: Payment, debts: Sequence[Item]) -> list[Item]:
    """Take back the payments that would have gone to these debts but for a mistaken one. Give the debts that reopens.

    They are those recorded after it that were in time for one of the debts, or quote its invoice.
    """
    reopened = _still_open(participant, debts)
    later = [
        payment.item_id
        for payment in participant.payments.filter(pk__gt=mistake.pk, reversal=None)
        if any(is_on_time(payment, debt) or payment.invoice_id == debt.invoice_id for debt in reopened)
    ]
    return unmatch(Match.objects.filter(credit__in=later))


@needs(Need.BOOKS, Need.PARTICIPANT)
def cancel_refunds(participant: Participant, debts: Sequence[Item]) -> list[Item]:
    """Cancel, unless they have gone, the refunds of money that has just been taken off revoked purchases' debts.

    If such a refund went to reinstate its purchase, that debt is open again. Give those debts.
    """
    reopened = []
    for debt in _still_open(participant, debts):
        if debt.kind == Item.Kind.PURCHASE and not is_award(debt):
            refunds = participant.items.filter(kind=Item.Kind.REFUND, purchase=debt.purchase_id, pk__gt=debt.pk)
            reinstated = unmatch(
                Match.objects.filter(
                    credit__in=refunds,
                    debit__kind=Item.Kind.PURCHASE,
                    debit__purchase=debt.purchase_id,
                    debit__gt=debt.pk,
                )
            )
            settle([debt, *sorted(reinstated, key=lambda later: later.pk), *refunds])
            reopened += reinstated
    return reopened


@needs(Need.BOOKS, Need.PARTICIPANT)
def judge_again(participant: Participant, debts: Sequence[Item], subject: str) -> None:
    """Deal with debts that are open again, because what paid them was a mistake.

    Other money that came in time pays them first. Rights that are then unpaid are withdrawn where they still can be,
    and revoked if overdue. What had been sent to the participant is invoiced, on a correction named for `subject`.
    """
    apply_on_time_money(participant)
    recall_needed_returns(participant)
    for debt in _still_open(participant, debts):
        if debt.invoice:
            settle([debt, *debt.invoice.items.filter(open_cents__lt=0)])
    calendar = business_calendar()
    for debt in _still_open(participant, debts):
        if debt.invoice:
            Invoice.objects.filter(pk=debt.invoice.pk).update(follow_up_at=enforced_at(debt.due_date, calendar))
        purchase = debt.purchase
        if purchase is None or not is_award(debt) or purchase.status != Purchase.Status.ISSUED:
            continue
        if withdraw_rights(participant, purchase) and purchase.due_date:
            purchase.default_at = enforced_at(purchase.due_date, calendar)
            purchase.save(update_fields=["default_at"])
    for purchase in participant.purchases.filter(item__in=debts, default_at__lte=clock.now()).order_by("pk"):
        if purchase.item and purchase.item.open_cents:
            revoke(participant, purchase)
    unbilled = [debt for debt in _still_open(participant, debts) if debt.invoice is None and not is_award(debt)]
    issue_invoice(participant, Invoice.Kind.CORRECTION, subject, unbilled)


@needs(Need.BOOKS, Need.PARTICIPANT)
def restore_first_due_dates(participant: Participant, debts: Sequence[Item], received_date: date) -> None:
    """Put back the due date of each reinstated purchase among these debts, if the mistaken money had come by then."""
    for purchase in participant.purchases.filter(item__in=debts, status__in=Purchase.STANDING):
        if default := purchase.defaults.filter(due_date__gte=received_date).order_by("due_date").first():
            purchase.due_date = default.due_date
            if purchase.default_at:
                purchase.default_at = enforced_at(default.due_date, business_calendar())
            purchase.save(update_fields=["due_date", "default_at"])


def _still_open(participant: Participant, debts: Sequence[Item]) -> list[Item]:
    """Read again those of these debts that are open."""
    return [debt for debt in open_debts(participant) if debt in debts]
