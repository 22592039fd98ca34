"""Money in: recording a participant's payment, refunding or reversing it, and following up an invoice that is due."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction
from django.urls import reverse

from auctions.fragments.locking import lock_rounds_on_offer
from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.allocation import alert_overpaid
from settlement.fragments.items import add_item, settle, unmatch
from settlement.fragments.ledger import lock_books
from settlement.fragments.reinstating import undo_defaults_paid_on_time
from settlement.fragments.remittances import queue
from settlement.fragments.reopening import cancel_refunds, free_later_payments, judge_again, restore_first_due_dates
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Invoice, Item, Payment, Remittance
from settlement.queries.accounts import payments_left_over
from settlement.queries.gate import money_problems
from settlement.queries.invoices import late_payment_terms
from settlement.queries.standing import standing_defaults
from settlement.rules.accounts import Account
from settlement.rules.dates import REMINDING_HOUR
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import at_hour, show_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Kind = Item.Kind
MAX_DAYS_AGO = 180
SAME_WIRE_WITHIN = timedelta(days=3)
_INVOICE_NUMBER = re.compile(r"(?i)(?<![a-z])INV[\s-]*(\d{1,9})(?!\d)")


@transaction.atomic
def record_payment(
    *,
    actor: Actor,
    participant: Participant,
    amount_cents: int,
    received_date: date,
    reference: str,
    invoice: Invoice | None = None,
    is_from_statement: bool = False,
) -> Payment:
    """Record money that arrived from a participant, and set it against its debts.

    `received_date` is the day it arrived, which decides whether it was on time. It goes first to `invoice`, or else to
    the one that its reference quotes. A payment that was on time may undo a default, and rights that are now paid for
    are issued.
    """
    actor.must_be(FINANCE)
    lock_books()
    has_defaults = standing_defaults(participant).exists()
    if has_defaults:
        lock_rounds_on_offer()  # Undoing one takes room.
    participant = lock_participant(participant.pk)
    refuse_if_any(_payment_problems(participant, amount_cents, received_date, reference, invoice))
    if not is_from_statement:
        refuse_if_any(_already_stated_problems(participant, amount_cents, received_date))

    description = f"Payment received on {received_date}, reference {reference}"
    [item] = add_item(participant, Kind.PAYMENT, -amount_cents, description, against=Account.BANK)
    payment = participant.payments.create(
        amount_cents=amount_cents,
        received_date=received_date,
        reference=reference,
        item=item,
        invoice=invoice or _quoted_invoice(participant, reference),
        recorded_by=actor.name,
        is_from_statement=is_from_statement,
    )
    audit(actor, "record_payment", f"Recorded {payment} of {dollars(amount_cents)}", participant=participant.code)
    if has_defaults:
        undo_defaults_paid_on_time(actor, participant)
    bring_up_to_date(participant)

    item.refresh_from_db()
    if payment.unapplied_cents:
        alert_overpaid(payment)
    return payment


@transaction.atomic
def refund_payment(*, actor: Actor, payment: Payment) -> Payment:
    """Queue a refund of the part of a payment that paid for nothing."""
    participant, payment = _lock_payment(actor, payment)
    if not (cents := payment.unapplied_cents):
        raise Refusal(Problem("nothing_to_refund", f"Nothing is left of {payment}."))
    refuse_if_any(money_problems(participant))
    queue(Remittance.Kind.REFUND, participant, cents, f"Refund of what was left of {payment}", item=payment.item)
    audit(
        actor, "refund_payment", f"Asked for {dollars(cents)} of {payment} to be refunded", participant=participant.code
    )
    bring_up_to_date(participant)
    return Payment.objects.get(pk=payment.pk)


@transaction.atomic
def reverse_payment(*, actor: Actor, payment: Payment, reason: str) -> Payment:
    """Reverse a payment that never arrived, or was not this participant's.

    Whatever it paid for is owed again, and refunds and returns that it led to are cancelled if unsent. Rights that it
    bought are withdrawn where they still can be, and revoked if overdue.
    """
    participant, payment = _lock_payment(actor, payment)
    if payment.reversal:
        raise Refusal(Problem("already_reversed", f"{payment} is already reversed."))
    debts = unmatch(payment.item.applied_to.all())
    description = f"{payment} reversed: {reason}"
    [payment.reversal] = add_item(participant, Kind.REVERSAL, payment.amount_cents, description, against=Account.BANK)
    payment.save(update_fields=["reversal"])
    settle([payment.reversal, payment.item])
    debts += cancel_refunds(participant, debts)
    restore_first_due_dates(participant, debts, payment.received_date)
    moved_debts = free_later_payments(participant, payment, debts)
    debts += [*moved_debts, *cancel_refunds(participant, moved_debts)]
    judge_again(participant, debts, str(payment))

    audit(actor, "reverse_payment", description, participant=participant.code)
    text = f"{payment}, of {dollars(payment.amount_cents)}, was recorded by mistake: {reason}"
    notify(participant, Notice.Kind.INVOICE, subject="A payment was reversed", text=text, url=reverse("invoices"))
    bring_up_to_date(participant)
    for left_over in payments_left_over(participant)[:1]:
        alert_overpaid(left_over)
    return Payment.objects.get(pk=payment.pk)


@transaction.atomic
def follow_up(*, invoice: Invoice) -> None:
    """Follow up an invoice that has fallen due: queue its credit to be sent, or alert the operators to its debt."""
    lock_books()
    participant = lock_participant(invoice.participant_id)
    if not Invoice.objects.filter(pk=invoice.pk, follow_up_at__lte=clock.now()).update(follow_up_at=None):
        return
    bring_up_to_date(participant)
    due_cents = Invoice.objects.with_amount_due().get(pk=invoice.pk).due_cents
    if due_cents > 0:
        raise_alert(
            key=f"unpaid:{participant.pk}",
            subject=f"{participant.code} has an overdue invoice",
            detail=f"{dollars(due_cents)} of {invoice} was due on {show_date(invoice.due_date)}.",
            url=admin_url(invoice),
        )


@transaction.atomic
def remind_to_pay(*, invoice: Invoice) -> None:
    """Remind a participant of an unpaid invoice, on the business day before it is due and on that day.

    A reminder that the worker reaches after the due date is not sent.
    """
    lock_books()
    invoice = Invoice.objects.with_amount_due().get(pk=invoice.pk)
    now = clock.now()
    if invoice.remind_at is None or invoice.remind_at > now:
        return
    is_early = now.date() < invoice.due_date
    invoice.remind_at = at_hour(invoice.due_date, REMINDING_HOUR) if is_early else None
    invoice.save(update_fields=["remind_at"])
    if invoice.due_cents > 0 and now.date() <= invoice.due_date:
        when = f"on {show_date(invoice.due_date)}" if is_early else "today"
        notify(
            invoice.participant,
            Notice.Kind.INVOICE,
            subject=f"{invoice} is due {when}",
            text=(
                f"{dollars(invoice.due_cents)} has to reach the operator's bank by the end of the day. "
                f"Quote {invoice}. If you have sent it, there is nothing more to do. {late_payment_terms(invoice)}"
            ),
            url=invoice.get_absolute_url(),
            invoice=invoice.number,
        )


def _quoted_invoice(participant: Participant, reference: str) -> Invoice | None:
    """Give the participant's invoice that a payment's reference quotes, if it quotes just one."""
    quoted = list(participant.invoices.filter(number__in=_INVOICE_NUMBER.findall(reference)))
    return quoted[0] if len(quoted) == 1 else None


def _payment_problems(
    participant: Participant, amount_cents: int, received_date: date, reference: str, invoice: Invoice | None
) -> Iterator[Problem]:
    """Yield the reasons why a payment cannot be recorded: its amount, date or invoice, or that it is a repeat."""
    if amount_cents <= 0:
        yield Problem("invalid_amount", "A payment is above zero. To take one back, reverse it.", "amount_cents")
    if received_date > clock.today():
        yield Problem("in_the_future", "A payment is recorded only once it has arrived.", "received_date")
    if (clock.today() - received_date).days > MAX_DAYS_AGO:
        yield Problem("too_long_ago", f"That is more than {MAX_DAYS_AGO} days ago. Check the year.", "received_date")
    if invoice and invoice.participant_id != participant.pk:
        yield Problem("wrong_invoice", f"{invoice} is not {participant.code}'s.", "invoice")
    if duplicate := participant.payments.filter(
        reference__iexact=reference, amount_cents=amount_cents, reversal=None
    ).first():
        detail = (
            f"{duplicate} has this amount and reference. "
            "If the money did come twice, give the second its own reference."
        )
        yield Problem("duplicate_payment", detail, "reference")


def _already_stated_problems(participant: Participant, amount_cents: int, received_date: date) -> Iterator[Problem]:
    """Yield a problem if a bank statement has already brought what looks like the payment being entered by hand."""
    about_then = (received_date - SAME_WIRE_WITHIN, received_date + SAME_WIRE_WITHIN)
    stated = participant.payments.filter(is_from_statement=True, reversal=None, amount_cents=amount_cents)
    if payment := stated.filter(received_date__range=about_then).first():
        detail = (
            f"A bank statement has already brought this amount, as {payment} of {show_date(payment.received_date)}. "
            "If the money did come twice, import the statement that shows the second."
        )
        yield Problem("duplicate_payment", detail, "amount_cents")


def _lock_payment(actor: Actor, payment: Payment) -> tuple[Participant, Payment]:
    """Check the actor's role, take the books' lock and the payer's, and give the payer and the payment afresh."""
    actor.must_be(FINANCE)
    lock_books()
    return lock_participant(payment.participant_id), Payment.objects.select_related("item").get(pk=payment.pk)
