"""The simulated bank, which states what moves in the market's account. Its statements go through the real import."""

from collections.abc import Sequence

from django.db import transaction

from banking.actions.details import enter_details
from banking.actions.lines import assign_line
from banking.actions.statements import import_statements
from banking.models import BankLine, BankStatement, LineMatch, PaymentRun
from banking.queries.parts import Part
from banking.queries.statements import bank_balance
from sandbox.actions.calendar import SIMULATOR
from sandbox.queries import unstated_transfers
from sandbox.rules import OPERATOR_DETAILS
from settlement.fragments.ledger import lock_books
from settlement.models import Collection
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.documents.document import Cell, Money, Section
from tra_portal.documents.files import csv_text
from tra_portal.models import OperatorDetails
from tra_portal.queries import operator_details

Kind = LineMatch.Kind
_HEADINGS = ["Account number", "Date", "Description", "Amount", "Balance", "Bank reference"]


@transaction.atomic
def open_the_bank() -> OperatorDetails:
    """Give the operator's details, first entering simulated ones if there are none."""
    lock_books()
    return operator_details() or enter_details(actor=SIMULATOR, **OPERATOR_DETAILS)


@transaction.atomic
def simulate_statement(entries: Sequence[tuple[int, str]]) -> list[BankLine]:
    """Issue and import a statement of today's entries, each an amount with its text, and give the new lines."""
    account_number = open_the_bank().account_number
    today = clock.today()
    balance = bank_balance(today)
    balance_cents = balance.cents if balance else trial_balance()[Account.BANK]
    number = BankStatement.objects.count() + 1
    rows: list[list[Cell]] = []
    for index, (cents, text) in enumerate(entries, start=1):
        balance_cents += cents
        rows.append([account_number, today, text, Money(cents), Money(balance_cents), f"SIM-{number}-{index}"])
    file = f"simulated-bank-{number}.csv", csv_text(Section("Statement", _HEADINGS, rows)).encode()
    return import_statements(actor=SIMULATOR, files=[file]).lines


@transaction.atomic
def simulate_credit(cents: int, text: str, otherwise: Part) -> None:
    """Have money come in today. Unless its line matches itself, a simulated operator assigns it `otherwise`."""
    for line in simulate_statement([(cents, text)]):
        if line.waiting_cents:
            assign_line(actor=SIMULATOR, line=line, parts=[otherwise])


@transaction.atomic
def simulate_carrying_out(*, run: PaymentRun) -> None:
    """Have the bank pay the transfers of a sent run that no line has shown yet."""
    lock_books()
    if transfers := list(unstated_transfers().filter(run=run)):
        simulate_statement([(-transfer.amount_cents, f"Wire to {transfer.payee} {transfer}") for transfer in transfers])
    assert not unstated_transfers().filter(run=run).exists(), "The simulated bank's statement was not matched."


@transaction.atomic
def simulate_collecting(*, collection: Collection) -> None:
    """Have a draw or a loan reach the bank today, unless it is no longer awaited."""
    lock_books()
    for awaited in Collection.objects.filter(pk=collection.pk, status=Collection.Status.AWAITED):
        simulate_credit(awaited.amount_cents, awaited.get_kind_display(), Part(Kind.COLLECTION, str(awaited.pk)))


@transaction.atomic
def simulate_rent_received() -> None:
    """Have the energy market pay all the rent that is due."""
    lock_books()
    if (cents := trial_balance()[Account.RENT_DUE]) > 0:
        simulate_credit(cents, "Congestion rent from the energy market", Part(Kind.RENT))
