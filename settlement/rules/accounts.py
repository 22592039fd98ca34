"""The chart of accounts. In the ledger a debit is positive and a credit negative."""

from enum import StrEnum
from typing import NamedTuple


class Account(StrEnum):
    """An account of the ledger. docs/settlement.md says what each holds."""

    BANK = "bank"
    LETTERS = "letters"
    RECEIVABLE = "receivable"
    TO_COLLECT = "to_collect"
    RENT_DUE = "rent_due"
    SHORTFALL = "shortfall"
    CASH_DEPOSITS = "cash_deposits"
    LETTER_DEPOSITS = "letter_deposits"
    PAYABLE = "payable"
    TO_SEND = "to_send"
    LETTERS_TO_SEND = "letters_to_send"
    UNIDENTIFIED = "unidentified"
    STATED = "stated"
    UNISSUED = "unissued"
    BORROWING = "borrowing"
    RECOVERIES = "recoveries"
    CLEARING = "clearing"
    INTEREST = "interest"
    BANK_FEES = "bank_fees"

    @property
    def label(self) -> str:
        return LABELS[self]

    @property
    def sign(self) -> int:
        """Give 1 for an asset or an expense, and otherwise -1. Times this, its usual balance is positive."""
        return 1 if self in ASSETS or self == Account.BANK_FEES else -1


LABELS = {
    Account.BANK: "Bank",
    Account.LETTERS: "Letters of credit in custody",
    Account.RECEIVABLE: "Receivables",
    Account.TO_COLLECT: "Draws and loans to collect",
    Account.RENT_DUE: "Rent and adjustments to collect",
    Account.SHORTFALL: "Shortfall to be made good",
    Account.CASH_DEPOSITS: "Cash deposits held",
    Account.LETTER_DEPOSITS: "Letter of credit deposits held",
    Account.PAYABLE: "Payables",
    Account.TO_SEND: "Payments to send",
    Account.LETTERS_TO_SEND: "Letters of credit to send back",
    Account.UNIDENTIFIED: "Bank lines not yet identified",
    Account.STATED: "Stated, not yet invoiced",
    Account.UNISSUED: "Awards not yet paid for",
    Account.BORROWING: "Borrowing",
    Account.RECOVERIES: "Recoveries to reimburse",
    Account.CLEARING: "TR clearing account",
    Account.INTEREST: "Bank interest",
    Account.BANK_FEES: "Bank fees",
}
ASSETS = {Account.BANK, Account.LETTERS, Account.RECEIVABLE, Account.TO_COLLECT, Account.RENT_DUE, Account.SHORTFALL}
BY_PARTICIPANT = {
    Account.RECEIVABLE,
    Account.CASH_DEPOSITS,
    Account.LETTER_DEPOSITS,
    Account.PAYABLE,
    Account.STATED,
    Account.UNISSUED,
}


class Opening(StrEnum):
    """The events of the entries that open the books of a market that is taken over."""

    FUNDS = "open_funds"
    DEPOSIT = "deposit_opening"
    RENTS = "open_rents"
    PAYOUTS = "open_payouts"
    ADJUSTMENTS = "open_adjustments"


class Posting(NamedTuple):
    """One line of a ledger entry that is about to be posted."""

    account: Account
    cents: int  # A debit is positive.
    participant_id: int | None = None
    path_id: int | None = None


def transfer(debit: Account, credit: Account, cents: int, participant_id: int | None = None) -> list[Posting]:
    """Give the two postings that debit one account and credit another with the same amount."""
    return [Posting(debit, cents, participant_id), Posting(credit, -cents, participant_id)]
