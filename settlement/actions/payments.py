"""Money in and out. The portal moves none itself: it records what arrived, and lists what the operator must send."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import Min
from django.urls import reverse

from auctions.fragments.locking import lock_calendar
from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.actions.defaults import revoke_purchase
from settlement.fragments.defaults import undo_defaults_paid_on_time
from settlement.fragments.items import (
    add_item,
    alert_overpaid,
    apply_payments,
    close_overpaid_alert,
    issue_invoice,
    settle,
    unmatch,
)
from settlement.fragments.ledger import lock_books
from settlement.fragments.rights import bring_up_to_date, withdraw_rights
from settlement.models import Invoice, Item, Match, Payment, Purchase
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import end_of, show_date, start_of
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Kind = Item.Kind
MAX_DAYS_AGO = 180


@transaction.atomic
def record_payment(
    *, actor: Actor, participant: Participant, amount_cents: int, received_date: date, reference: str
) -> Payment:
    """Record money that arrived from a participant, and set it against its debts.

    `received_date` is the day it arrived, which decides whether it was on time. A payment that was on time may undo a
    default, and rights that are now paid for are issued.
    """
    actor.must_be(FINANCE)
    lock_books()
    lock_calendar()  # It may undo a default, which takes room.
    participant = lock_participant(participant.pk)
    refuse_if_any(_payment_problems(participant, amount_cents, received_date, reference))
    for overdue_purchase in participant.purchases.filter(default_at__lte=start_of(received_date)).order_by("pk"):
        revoke_purchase(
            purchase=overdue_purchase
        )  # The worker has not got to it yet, and this money came too late to save it.
    participant.refresh_from_db()

    description = f"Payment received on {received_date}, reference {reference}"
    [item] = add_item(participant, Kind.PAYMENT, -amount_cents, description, against=Account.BANK)
    payment = participant.payments.create(
        amount_cents=amount_cents, received_date=received_date, reference=reference, item=item
    )
    audit(actor, "record_payment", f"Recorded {payment} of {dollars(amount_cents)}", participant=participant.code)
    undo_defaults_paid_on_time(actor, participant)
    apply_payments(participant)
    bring_up_to_date(participant)

    item.refresh_from_db()
    if item.open_cents:
        alert_overpaid(payment)
    return payment


@transaction.atomic
def refund_payment(*, actor: Actor, payment: Payment) -> Payment:
    """Send back the part of a payment that paid for nothing."""
    participant, payment = _lock_payment(actor, payment)
    if not (cents := payment.unapplied_cents):
        raise Refusal(Problem("nothing_to_refund", f"Nothing is left of {payment}."))
    _remit(actor, participant, [payment.item], cents, f"Refund of what was left of {payment}")
    close_overpaid_alert(participant)
    return Payment.objects.get(pk=payment.pk)


@transaction.atomic
def reverse_payment(*, actor: Actor, payment: Payment, reason: str) -> Payment:
    """Reverse a payment that never arrived, or was not this participant's.

    Whatever it paid for is owed again. Rights that it bought are withdrawn where they still can be, and revoked if
    overdue.
    """
    participant, payment = _lock_payment(actor, payment)
    if payment.reversal:
        raise Refusal(Problem("already_reversed", f"{payment} is already reversed."))
    debts = unmatch(payment.item.applied_to.all())
    description = f"{payment} reversed: {reason}"
    [payment.reversal] = add_item(participant, Kind.REVERSAL, payment.amount_cents, description, against=Account.BANK)
    payment.save(update_fields=["reversal"])
    settle([payment.reversal, payment.item])
    close_overpaid_alert(participant)
    # A refund of this very money is cancelled with it, if it has not gone out, or went to reinstate the purchase.
    refunds = participant.items.filter(kind=Kind.REFUND, purchase__in={debt.purchase_id for debt in debts})
    debts += unmatch(Match.objects.filter(credit__in=refunds, debit__kind=Kind.PURCHASE))
    settle([*sorted(debts, key=lambda debt: debt.pk), *refunds])
    for purchase in Purchase.objects.filter(item__in=debts, status=Purchase.Status.ISSUED).order_by("pk"):
        _withdraw_unless_paid_on_time(participant, purchase)
    apply_payments(participant)
    reopened = list(Item.objects.filter(pk__in=[debt.pk for debt in debts], open_cents__gt=0))
    for invoice in {debt.invoice for debt in reopened if debt.invoice}:
        Invoice.objects.filter(pk=invoice.pk).update(follow_up_at=end_of(invoice.due_date))
    paid_out = [debt for debt in reopened if debt.kind == Kind.REMITTANCE and debt.invoice is None]
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(payment), paid_out)
    audit(actor, "reverse_payment", description, participant=participant.code)
    text = f"{payment}, of {dollars(payment.amount_cents)}, was recorded by mistake: {reason}"
    notify(participant, Notice.Kind.INVOICE, subject="A payment was reversed", text=text, url=reverse("invoices"))
    bring_up_to_date(participant)
    return Payment.objects.get(pk=payment.pk)


@transaction.atomic
def follow_up(*, invoice: Invoice) -> None:
    """Follow up an invoice that has fallen due: pay out a credit, or alert the operators to a debt still open.

    A credit is paid out on its due date, and a debt is reported after it.
    """
    lock_books()
    participant = lock_participant(invoice.participant_id)
    if not Invoice.objects.filter(pk=invoice.pk, follow_up_at__lte=clock.now()).update(follow_up_at=None):
        return
    # Rights whose payment was reversed too late to withdraw them pay for themselves first.
    if unpaid := participant.items.filter(
        kind=Kind.PURCHASE, open_cents__gt=0, purchase__status=Purchase.Status.ISSUED
    ):
        settle([*unpaid, *invoice.items.filter(open_cents__lt=0)])
        bring_up_to_date(participant)
    due_cents = Invoice.objects.with_amount_due().get(pk=invoice.pk).due_cents
    if due_cents < 0:
        _remit(SCHEDULER, participant, list(invoice.items.all()), -due_cents, f"Paid to you for {invoice}")
    elif due_cents > 0:
        raise_alert(
            key=f"unpaid:{participant.pk}",
            subject=f"{participant.code} has an overdue invoice",
            detail=f"{dollars(due_cents)} of {invoice} was due on {show_date(invoice.due_date)}.",
            url=admin_url(invoice),
        )


def _payment_problems(
    participant: Participant, amount_cents: int, received_date: date, reference: str
) -> Iterator[Problem]:
    """Yield the reasons why a payment cannot be recorded: its amount, its date, or that it is a duplicate."""
    if amount_cents <= 0:
        yield Problem("invalid_amount", "A payment is above zero. To take one back, reverse it.", "amount_cents")
    if received_date > clock.today():
        yield Problem("in_the_future", "A payment is recorded only once it has arrived.", "received_date")
    if (clock.today() - received_date).days > MAX_DAYS_AGO:
        yield Problem("too_long_ago", f"That is more than {MAX_DAYS_AGO} days ago. Check the year.", "received_date")
    if duplicate := participant.payments.filter(
        reference__iexact=reference, amount_cents=amount_cents, reversal=None
    ).first():
        detail = (
            f"{duplicate} has this amount and reference. "
            "If the money did come twice, give the second its own reference."
        )
        yield Problem("duplicate_payment", detail, "reference")


def _lock_payment(actor: Actor, payment: Payment) -> tuple[Participant, Payment]:
    """Check the actor's role, take the books' lock and the payer's, and give the payer and the payment afresh."""
    actor.must_be(FINANCE)
    lock_books()
    return lock_participant(payment.participant_id), Payment.objects.select_related("item").get(pk=payment.pk)


def _remit(actor: Actor, participant: Participant, credits: list[Item], cents: int, description: str) -> None:
    """Record these credits as paid out to the participant, and alert the operators to send the money."""
    settle([*add_item(participant, Kind.REMITTANCE, cents, description, against=Account.BANK), *credits])
    audit(actor, "remit", f"{description}: {dollars(cents)}", participant=participant.code)
    today = clock.today()
    raise_alert(
        key=f"remit:{today}",
        subject=f"Send the payments of {show_date(today)}",
        detail="They are in the ledger as paid. The list says who gets what.",
        url=f"{reverse('admin:settlement_item_changelist')}?kind__exact=remittance&at__date={today}",
    )


def _withdraw_unless_paid_on_time(participant: Participant, purchase: Purchase) -> None:
    """Judge an issued purchase again after a reversal: withdraw its rights if unpaid, and revoke it if overdue.

    Only money that came by the first due date keeps the rights.
    """
    assert purchase.item is not None
    invoices = Invoice.objects.filter(items__purchase=purchase, items__kind=Kind.PURCHASE)
    due_date = invoices.aggregate(first=Min("due_date"))["first"]
    on_time = participant.items.filter(payment__received_date__lte=due_date or date.max, open_cents__lt=0)
    settle([purchase.item, *on_time])
    purchase.item.refresh_from_db()
    if purchase.item.open_cents and withdraw_rights(participant, purchase) and due_date:
        Purchase.objects.filter(pk=purchase.pk).update(default_at=end_of(due_date))
        revoke_purchase(purchase=purchase)
        participant.refresh_from_db()
