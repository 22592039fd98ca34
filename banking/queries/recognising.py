"""Finding the bank lines that show money which is in the books already, so that it is not counted twice."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from enum import IntEnum

from banking.models import BankLine
from banking.queries.cash_book import Outstanding, record_id
from banking.queries.clues import Clues, awaits, carries, payers
from banking.queries.statements import first_stated_date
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
    """Say whether a line that would overpay its invoice may be a payment entered by hand with another amount."""
    return not awaits(invoice, line.amount_cents) and any(
        item.cents > 0
        and record_id(item.key, "payment")
        and item.participant_id == invoice.participant_id
        and abs((line.date - item.date).days) <= NEAR_DAYS
        for item in items
    )


def _likeness(line: BankLine, item: Outstanding, clues: Clues, start_date: date) -> Likeness | None:
    """Say how a line is like an entry of its amount, or give None if it may well be other money."""
    days = abs((line.date - item.date).days)
    references = clues.references(line)
    debt = clues.sole_debt(line)
    owners = payers([debt] if debt else clues.records(line, exact=True)) or clues.named(line)
    if owners and item.participant_id not in owners:
        return None
    # While its invoice is still owed this much, the line may be a second payment of the same amount.
    is_awaited = awaits(debt, line.waiting_cents)
    if is_awaited and (days > NEAR_DAYS or item.date < start_date):
        return None
    if item.quotes in references or item.quotes == str(debt) or carries(line, item.reference):
        return Likeness.REFERENCE if days <= FAR_DAYS or not record_id(item.key, "payment") else None
    if any(reference.startswith("PAY") for reference in references):
        return None
    if owners:
        is_for_another = is_awaited and bool(item.quotes)
        return Likeness.PARTICIPANT if days <= (0 if is_for_another else NEAR_DAYS) else None
    is_on_the_day = days == 0 or (item.cents < 0 and 0 < (line.date - item.date).days <= NEAR_DAYS)
    return Likeness.DATE if is_on_the_day else None
