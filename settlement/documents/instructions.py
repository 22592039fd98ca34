"""Telling a participant how to pay: whom, where, and what to quote."""

from deposits.models import Deposit
from settlement.models import Invoice
from tra_portal.documents.document import Cell, Money, Panel
from tra_portal.models import OperatorDetails

CURRENCY = "CAD"
_CHARGES = "Pay in Canadian dollars, and cover any bank charges, so that the whole amount arrives."


def how_to_pay(operator: OperatorDetails | None, reference: str, cents: int, title: str = "How to pay") -> Panel:
    """Give the account to pay an amount into, and the reference to quote."""
    facts: list[tuple[str, Cell]] = [("Amount", Money(cents)), ("Reference", reference)]
    if operator is None:
        return Panel(title, facts, f"Ask the operator for its bank account. {_CHARGES}")
    return Panel(title, [("Pay to", operator.name), *operator.account_facts, *facts], _CHARGES)


def new_instructions(invoice: Invoice, operator: OperatorDetails | None) -> Panel | None:
    """Say how to pay what is due on an invoice, if the invoice itself does not name today's account."""
    if operator is None or invoice.due_cents <= 0:
        return None
    if invoice.issuer and invoice.issuer.account_fields != operator.account_fields:
        return how_to_pay(operator, str(invoice), invoice.due_cents, "The operator's account has changed. Pay here")
    names_the_account = invoice.issuer and (invoice.payable_cents or 0) > 0
    return None if names_the_account else how_to_pay(operator, str(invoice), invoice.due_cents)


def deposit_instructions(deposit: Deposit, operator: OperatorDetails | None) -> Panel | None:
    """Say where to send a declared deposit. A letter of credit has nowhere to go until the operator has an address."""
    if deposit.is_cash:
        return how_to_pay(operator, deposit.payment_reference, deposit.amount_cents, "Where to send it")
    if operator is None:
        return None
    facts = [("Beneficiary", operator.name), ("Address", ", ".join(operator.address_lines)), ("Ask", operator.contact)]
    return Panel("Where to send it", facts)
