from django.db import transaction

from banking.models import LineMatch
from banking.queries.parts import Part
from deposits.actions.deposits import confirm_deposit
from deposits.models import Deposit, Participant
from sandbox.actions.bank import simulate_credit
from sandbox.actions.calendar import SIMULATOR
from settlement.fragments.ledger import lock_books
from settlement.models import Invoice
from settlement.queries.ledger import total
from tra_portal import clock


@transaction.atomic
def simulate_payment(*, participant: Participant, invoice: Invoice | None = None) -> None:
    """Have a participant wire what is due on an invoice, or with none given all that it owes."""
    lock_books()
    owing = (invoice.items if invoice else participant.items).filter(open_cents__gt=0)
    if cents := total(owing, "open_cents"):
        part = (
            Part(LineMatch.Kind.INVOICE, str(invoice))
            if invoice
            else Part(LineMatch.Kind.PARTICIPANT, participant.code)
        )
        simulate_credit(cents, f"Wire from {participant.name} {invoice or ''}", part)


@transaction.atomic
def simulate_arrival(*, deposit: Deposit) -> None:
    """Have a declared deposit arrive today: cash on the bank's statement, and a letter by the operator's word."""
    lock_books()
    if not Deposit.objects.filter(pk=deposit.pk, status=Deposit.Status.DECLARED).exists():
        return
    if deposit.is_cash:
        text = f"Wire from {deposit.participant.name}"
        simulate_credit(
            deposit.amount_cents, f"{text} {deposit.payment_reference}", Part(LineMatch.Kind.DEPOSIT, str(deposit.pk))
        )
    else:
        confirm_deposit(actor=SIMULATOR, deposit=deposit, received_date=clock.today(), terms_checked=True)
