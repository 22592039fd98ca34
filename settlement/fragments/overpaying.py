"""Charging a participant for money that the bank paid it unbidden, and undoing the charge for any that came back."""

from django.db.models import Model

from deposits.models import Participant
from settlement.fragments.allocation import net_debts
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item, settle, unmatch
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Invoice, Item
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.database.needs import Need, needs


@needs(Need.BOOKS, Need.PARTICIPANT)
def charge_for_payment(participant: Participant, cents: int, description: str) -> Item:
    """Set a payment that the queue did not clear against what the participant is owed, and invoice the rest."""
    [debt] = add_item(participant, Item.Kind.REMITTANCE, cents, description, against=Account.BANK)
    net_debts(participant)
    debt.refresh_from_db()
    if debt.open_cents:
        issue_invoice(participant, Invoice.Kind.CORRECTION, str(clock.today()), [debt])
    bring_up_to_date(participant)
    return debt


@needs(Need.BOOKS, Need.PARTICIPANT)
def take_back_charge(participant: Participant, debt: Item, description: str, *, cause: Model) -> None:
    """Undo the charge for a payment that came back, or never left. What it was set against is owed again."""
    unmatch(debt.settled_by.all())
    credits = add_item(
        participant, Item.Kind.REMITTANCE, -debt.amount_cents, description, against=Account.BANK, cause=cause
    )
    settle([debt, *credits])
