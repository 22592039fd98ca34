"""A person's word on what a bank line is, and the record that it names."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from banking.models import LineMatch, Transfer
from banking.queries.cash_book import outstanding, record_id
from banking.queries.statements import unidentified_lines
from deposits.models import Deposit, Participant
from settlement.models import Collection, Invoice, Payment
from settlement.queries.invoices import invoice_number_in

Kind = LineMatch.Kind
USUAL_FEE_CENTS = 100_00  # The most that banks take from a wire on its way.
CREDITS_ONLY = (Kind.INVOICE, Kind.DEPOSIT, Kind.COLLECTION, Kind.RETURN, Kind.INTEREST, Kind.SEND_BACK)


@dataclass(frozen=True, slots=True)
class Part:
    """A person's word on some of a line. `cents` runs the line's own way, and None is all that waits."""

    kind: str
    reference: str = ""
    cents: int | None = None


def subject_of(part: Part) -> Any:
    """Give the record that a part's reference names, or None if there is none. Some kinds have only their text."""
    reference = part.reference.strip()
    number = re.fullmatch(r"(?i)(?:[a-z]+-)?([0-9]{1,15})", reference)
    pk = int(number[1]) if number else 0
    participants = Participant.objects.filter(code=reference.upper())
    finders: dict[str, Callable[[], Any]] = {
        Kind.ENTERED: lambda: next((item for item in outstanding() if item.key == reference), None),
        Kind.INVOICE: Invoice.objects.filter(number=invoice_number_in(reference) or 0).first,
        Kind.PARTICIPANT: participants.first,
        Kind.DEPOSIT: lambda: participants.first() or Deposit.objects.filter(pk=pk).first(),
        Kind.COLLECTION: Collection.objects.filter(pk=pk).first,
        Kind.REVERSAL: lambda: received_as(reference),
        Kind.RETURN: Transfer.objects.filter(pk=pk).first,
        Kind.OFFSET: unidentified_lines().filter(pk=pk).first,
        Kind.SEND_BACK: lambda: reference or None,
    }
    return finders[part.kind]() if part.kind in finders else reference


def received_as(key: str) -> Payment | Deposit | None:
    """Give the payment or the cash deposit that has this key in the cash book."""
    payment = Payment.objects.filter(pk=record_id(key[:24], "payment") or 0).first()
    return payment or Deposit.objects.filter(pk=record_id(key[:24], "deposit") or 0, kind=Deposit.Kind.CASH).first()
