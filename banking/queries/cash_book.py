"""The cash book: what each line of the ledger's bank account is about, and which of them no statement has shown."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Model, QuerySet, Subquery
from django.db.models.functions import Coalesce

from banking.models import BankLine, BankStatement, CashEntry, LineMatch, Transfer
from banking.rules.quotes import quotes_in
from deposits.models import DepositMovement
from settlement.models import Collection, Entry, Item, Line, Payment, Recovery, Remittance
from settlement.queries.ledger import totals
from settlement.rules.accounts import Account, Opening

UNIDENTIFIED = "unidentified"  # The key of all that moves between the bank and the unidentified lines.
OPENING = "opening"  # The key of the cash that a market had when it was taken over.


@dataclass(frozen=True, slots=True, kw_only=True)
class Outstanding:
    """Money that is in the books, and that no bank line has been matched with. Money out is negative."""

    key: str
    cents: int
    posted_date: date
    date: date
    description: str
    participant_id: int | None = None
    quotes: str = ""
    reference: str = ""


def unread_lines() -> QuerySet[Line]:
    """Give the lines of the ledger's bank account that the cash book has yet to take in."""
    last_read = Subquery(CashEntry.objects.order_by("-line_id").values("line_id")[:1])
    return Line.objects.filter(account=Account.BANK.value, pk__gt=Coalesce(last_read, 0))


def unread_entries() -> list[CashEntry]:
    """Make the cash book's entries for those lines, unsaved."""
    entries = []
    for line in unread_lines().select_related("entry").prefetch_related("entry__cause").order_by("pk"):
        usual = {"key": f"earlier-{line.entry.event}"[:40], "date": line.date, "description": line.entry.memo}
        subject = {name: value for name, value in _subject_of_entry(line.entry).items() if value}
        entries.append(CashEntry(line=line, amount_cents=line.amount_cents, posted_date=line.date, **usual | subject))
    return entries


def outstanding(as_of: date = date.max) -> list[Outstanding]:
    """Give what was in the books at the end of a day and not matched by then, oldest first."""
    stored = CashEntry.objects.filter(posted_date__lte=as_of)
    unread = [entry for entry in unread_entries() if entry.posted_date <= as_of]
    cents = Counter(totals(stored, "key"))
    for entry in unread:
        cents[entry.key] += entry.amount_cents
    cents.subtract(totals(LineMatch.objects.filter(date__lte=as_of), "key"))
    keys = [key for key, left_cents in cents.items() if left_cents and key != UNIDENTIFIED]
    latest = {entry.key: entry for entry in (*stored.filter(key__in=keys).order_by("line_id"), *unread)}
    items = [
        Outstanding(
            key=key,
            cents=cents[key],
            posted_date=last.posted_date,
            date=last.date,
            description=last.description,
            participant_id=last.participant_id,
            quotes=last.quotes,
            reference=last.reference,
        )
        for key in keys
        if (last := latest.get(key))
    ]
    return sorted(items, key=lambda item: (item.date, item.key))


def record_id(key: str, kind: str) -> int | None:
    """Give the id in a key such as "payment-12", if the key is of that kind."""
    prefix, _, number = key.partition("-")
    return int(number) if prefix == kind and number.isdecimal() else None


def _subject_of_entry(entry: Entry) -> dict[str, Any]:
    """Give the cash entry's fields that follow from its ledger entry. All the opening cash is one amount."""
    if entry.event in (Opening.FUNDS, Opening.DEPOSIT):
        return {"key": OPENING, "description": "The cash that was taken over"}
    return _subject(entry.cause)


def _subject(cause: Model | None) -> dict[str, Any]:
    """Give the cash entry's fields that follow from the cause of its ledger entry.

    Releases that kept no cash book posted rent and loans straight to the bank, and those give none.
    """
    match cause:
        case BankStatement() | BankLine():
            return {"key": UNIDENTIFIED}
        case LineMatch():
            return {"key": cause.key}
        case Item():
            return _subject_of_item(cause)
        case DepositMovement():
            return _subject_of_movement(cause)
        case Remittance():
            return _subject_of_remittance(cause)
        case Transfer():
            return _subject_of_transfer(cause)
        case Collection():
            return {"key": f"collection-{cause.pk}", "date": cause.received_date, "reference": cause.reference}
        case Recovery():
            return {"key": f"recovery-{cause.pk}", "reference": cause.reference}
    return {}


def _subject_of_item(item: Item) -> dict[str, Any]:
    if item.kind in (Item.Kind.PAYMENT, Item.Kind.REVERSAL):
        is_reversal = item.kind == Item.Kind.REVERSAL
        payments = Payment.objects.select_related("participant", "invoice")
        payment = payments.get(reversal=item) if is_reversal else payments.get(item=item)
        return {
            "key": f"payment-{payment.pk}",
            "date": None if is_reversal else payment.received_date,
            "description": f"{payment} from {payment.participant.code}{', reversed' if is_reversal else ''}",
            "participant_id": payment.participant_id,
            "quotes": str(payment.invoice or ""),
            "reference": payment.reference,
        }
    if remittance := Remittance.objects.filter(sent_item=item).first():
        return _subject_of_remittance(remittance)
    if transfer := Transfer.objects.filter(overpaid_item=item).first():
        return _subject_of_transfer(transfer)
    return {"key": f"item-{item.pk}", "participant_id": item.participant_id}


def _subject_of_movement(movement: DepositMovement) -> dict[str, Any]:
    deposit = movement.deposit
    has_arrived = movement.kind == DepositMovement.Kind.RECEIVED and not deposit.drawn_from_id
    return {
        "key": f"deposit-{deposit.pk}",
        "date": deposit.received_date if has_arrived else None,
        "description": f"{deposit} of {deposit.participant.code}: {str(movement).lower()}",
        "participant_id": deposit.participant_id,
        "quotes": deposit.payment_reference,
        "reference": deposit.reference,
    }


def _subject_of_remittance(remittance: Remittance) -> dict[str, Any]:
    numbers = [quote.number for quote in quotes_in(remittance.reference)]
    for transfer in Transfer.objects.filter(pk__in=numbers, payee=remittance.payee, status__in=Transfer.HAS_LEFT):
        if str(transfer) == remittance.reference:
            return _subject_of_transfer(transfer)
    return {
        "key": f"remittance-{remittance.pk}",
        "description": f"{remittance} to {remittance.payee}",
        "participant_id": remittance.participant_id,
        "reference": remittance.reference,
    }


def _subject_of_transfer(transfer: Transfer) -> dict[str, Any]:
    return {
        "key": transfer.cash_key,
        "description": f"{transfer} to {transfer.payee}",
        "participant_id": transfer.participant_id,
        "quotes": str(transfer),
    }
