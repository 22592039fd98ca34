"""Which debt a participant's money goes to."""

from collections.abc import Sequence
from datetime import date
from itertools import product

from deposits.models import Participant
from settlement.fragments.items import match, settle
from settlement.models import Item, Payment
from settlement.queries.accounts import (
    awaits_payment,
    is_on_time,
    open_credits,
    open_debts,
    payments_left_over,
)
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.money import dollars


@needs(Need.BOOKS, Need.PARTICIPANT)
def apply_payments(participant: Participant, *, due_by: date = date.max) -> None:
    """Set what is left of a participant's payments against its debts.

    Each goes to the invoice that it quotes, then to invoiced debts by due date as far as `due_by`, and only then to
    what is not yet invoiced. Money that came late never pays for rights that await issue.
    """
    if payments := payments_left_over(participant):
        for payment, debt in _in_turn(payments, open_debts(participant), due_by):
            cents = min(debt.open_cents, payment.unapplied_cents)
            if cents and (is_on_time(payment, debt) or not awaits_payment(debt)):
                match(debt, payment.item, cents)


@needs(Need.BOOKS, Need.PARTICIPANT)
def apply_on_time_money(participant: Participant) -> None:
    """Set a participant's payments, even those queued to be refunded, against the debts that they came in time for."""
    payments = participant.payments.filter(item__open_cents__lt=0).select_related("item", "invoice")
    for payment, debt in _in_turn(list(payments.order_by("received_date", "pk")), open_debts(participant), date.max):
        cents = min(debt.open_cents, -payment.item.open_cents)
        if cents and is_on_time(payment, debt):
            match(debt, payment.item, cents)


@needs(Need.BOOKS, Need.PARTICIPANT)
def net_debts(participant: Participant) -> None:
    """Set whatever a participant is owed, queued or not, against its debts.

    Awards that await payment are left out: they are paid for in time, or revoked.
    """
    if debts := [debt for debt in open_debts(participant) if not awaits_payment(debt)]:
        settle([*debts, *open_credits(participant)])


@needs(Need.BOOKS, Need.PARTICIPANT)
def alert_overpaid(payment: Payment) -> None:
    """Alert the operators that part of a payment is left over."""
    raise_alert(
        key=f"overpaid:{payment.participant_id}",
        subject=f"{payment.participant.code} has paid more than it owes",
        detail=f"{dollars(payment.unapplied_cents)} of {payment} is left over. Refund it, or it goes to the next debt.",
        url=admin_url(payment),
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def close_overpaid_alert(participant: Participant) -> None:
    """Close the alert that a participant has overpaid, if nothing is left of any of its payments."""
    if not payments_left_over(participant):
        close_alerts(f"overpaid:{participant.pk}")


def _in_turn(payments: Sequence[Payment], debts: Sequence[Item], due_by: date) -> list[tuple[Payment, Item]]:
    """Pair payments with debts in the order in which they are tried: quoted invoices first, and then by due date."""
    pairs = list(product(payments, debts))
    quoted = [(payment, debt) for payment, debt in pairs if debt.invoice_id and debt.invoice_id == payment.invoice_id]
    return [*quoted, *((payment, debt) for payment, debt in pairs if debt.due_date <= due_by)]
