from django.db import transaction

from banking.models import LineMatch
from banking.queries.parts import Part
from deposits.models import Participant
from sandbox.actions.bank import simulate_credit
from settlement.fragments.ledger import lock_books
from settlement.models import Invoice
from settlement.queries.ledger import total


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
