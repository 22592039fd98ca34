from django.db import transaction

from deposits.models import Participant
from sandbox.actions.calendar import SIMULATOR
from settlement.actions.payments import record_payment
from settlement.fragments.ledger import lock_books
from settlement.models import Invoice
from settlement.queries.ledger import total
from tra_portal import clock


@transaction.atomic
def simulate_payment(*, participant: Participant, invoice: Invoice | None = None) -> None:
    """Record a payment as if the bank had received what is due on an invoice, or with none given all that is owed."""
    lock_books()
    owing = (invoice.items if invoice else participant.items).filter(open_cents__gt=0)
    if cents := total(owing, "open_cents"):
        reference = f"Simulated {participant.payments.count() + 1}"
        record_payment(
            actor=SIMULATOR,
            participant=participant,
            amount_cents=cents,
            received_date=clock.today(),
            reference=reference,
            invoice=invoice,
        )
