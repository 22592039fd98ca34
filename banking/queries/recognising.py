"""Finding the bank lines that show money which is in the books already, so that it is not counted twice."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from enum import IntEnum

from banking.models import BankLine
from banking.queries.cash_book import OPENING, Outstanding, record_id
from banking.queries.clues import Clues, awaits, carries, payers
from banking.queries.parts import USUAL_FEE_CENTS
from banking.queries.statements import first_stated_date
from banking.rules.wording import telling_words
from settlement.models import Invoice

NEAR_DAYS = 5  # A person's date for a transfer is seldom further than this from the bank's.
FAR_DAYS = 31


class Likeness(IntEnum):
    """What a line and an entry of the same amount have in common besides, surest first."""

    REFERENCE = 0
    PARTICIPANT = 1
    DATE = 2


def recognised(
    lines: Sequence[BankLine], items: Sequence[Outstanding], clues: Clues
) -> list[tuple[BankLine, Outstanding]]:
    """Pair lines with the outstanding entries that they surely are, the likeliest pairs first."""
    by_amount = defaultdict(list)
    for item in items:
        by_amount[item.cents].append(item)
    start_date = first_stated_date()
    candidates = [
        (likeness, abs((line.date - item.date).days), line.pk, item.key, line, item)
        for line in lines
        for item in by_amount.get(line.waiting_cents, ())
        if (likeness := _likeness(line, item, clues, start_date)) is not None
    ]
    pairs: dict[int, tuple[BankLine, Outstanding]] = {}
    taken_keys = set()
    for level in Likeness:
        free = [row for row in candidates if row[0] == level and row[2] not in pairs and row[3] not in taken_keys]
        rivals = Counter[int | str](name for row in free for name in row[2:4])
        for _, _, line_id, key, line, item in sorted(free, key=lambda row: row[:4]):
            is_in_doubt = level == Likeness.DATE and rivals[line_id] + rivals[key] > 2
            if line_id not in pairs and key not in taken_keys and not is_in_doubt:
                pairs[line_id] = line, item
                taken_keys.add(key)
    return list(pairs.values())


def may_be_entered(line: BankLine, invoice: Invoice, items: Sequence[Outstanding]) -> bool:
    """Say whether a line may be a payment that was entered by hand with another amount.

    It may if it would overpay its invoice, or is short of such a payment by no more than a bank's fee.
    """
    overpays = not awaits(invoice, line.amount_cents)
    return any(
        overpays or 0 < item.cents - line.amount_cents <= USUAL_FEE_CENTS
        for item in items
        if item.cents > 0 and record_id(item.key, "payment") and item.participant_id == invoice.participant_id
        if abs((line.date - item.date).days) <= NEAR_DAYS
    )


def _likeness(line: BankLine, item: Outstanding, clues: Clues, start_date: date) -> Likeness | None:
    """Say how a line is like an entry of its amount, or give None if it may well be other money."""
    if item.key == OPENING:
        return Likeness.DATE if abs((line.date - item.date).days) <= FAR_DAYS and not clues.references(line) else None
    is_payment = record_id(item.key, "payment") is not None
    is_sent = item.cents < 0 and item.key.startswith(("transfer-", "remittance-"))
    debt = clues.sole_debt(line)
    owners = payers([debt] if debt else clues.records(line, exact=True)) or clues.named(line)
    if (owners and item.participant_id not in owners) or (is_sent and line.reverses):
        return None
    # While its invoice is still owed this much, the line may be a second payment of the same amount.
    days = abs((line.date - item.date).days)
    is_awaited = awaits(debt, line.waiting_cents)
    if is_awaited and (days > NEAR_DAYS or item.date < start_date or not (is_payment and isinstance(debt, Invoice))):
        return None
    references = clues.references(line)
    if item.quotes in references or item.quotes == str(debt) or carries(line, item.reference):
        return Likeness.REFERENCE if days <= FAR_DAYS or not is_payment else None
    if any(reference.startswith("PAY") for reference in references):
        return None
    if owners:
        most_days = FAR_DAYS if is_sent and line.date > item.date else NEAR_DAYS  # A cheque is slow to clear.
        return Likeness.PARTICIPANT if days <= (0 if is_awaited and item.quotes else most_days) else None
    return Likeness.DATE if _is_alone_on_its_day(line, item) else None


def _is_alone_on_its_day(line: BankLine, item: Outstanding) -> bool:
    """Say whether amount and date are enough. A stranger's credit on a mere notice may have the real one behind it."""
    if item.cents < 0:
        return 0 <= (line.date - item.date).days <= NEAR_DAYS
    return line.date == item.date and (line.statement.closing_cents is not None or not telling_words(line.text))
