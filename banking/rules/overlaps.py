"""Telling which entries of a statement an earlier one has already brought.

Only entries with the same day and amount can be the same. Each known line stands for one entry at most, so two
payments that look alike both count.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from banking.rules.quotes import quotes_in, squashed
from banking.rules.statements import StatedEntry
from banking.rules.wording import telling_words

MAX_WORDS = 40
Marks = Callable[[StatedEntry], Iterable[Hashable]]


@dataclass(frozen=True, slots=True)
class KnownLine:
    """A line that is already stored, with the statement that brought it."""

    id: int
    entry: StatedEntry
    format: str
    statement_id: int
    has_balances: bool


@dataclass(frozen=True, slots=True)
class Span:
    """A statement's days and balances. It has an id once it is stored."""

    start_date: date
    end_date: date
    opening_cents: int
    closing_cents: int
    id: int = 0
    brought_lines: bool = False


def adjoining(span: Span, others: Collection[Span]) -> set[int]:
    """Give the ids of the statements that the balances show to lie wholly before this one or after it.

    They are the other parts of a day that the bank states several times. A balance that recurs shows nothing.
    """
    earlier = [other for other in others if other.end_date <= span.start_date]
    later = [other for other in others if other.start_date >= span.end_date]
    before = _linked(span.opening_cents, [(other.id, other.closing_cents, other.opening_cents) for other in earlier])
    after = _linked(span.closing_cents, [(other.id, other.opening_cents, other.closing_cents) for other in later])
    same_start = {other.id for other in others if other.opening_cents == span.opening_cents}
    same_end = {other.id for other in others if other.closing_cents == span.closing_cents}
    before = set() if before & same_start else before
    after = set() if after & same_end else after
    # An earlier part that brought new lines was the latest word of its time, so its balance holds all before it.
    latest_id = max((other.id for other in earlier if other.id in before and other.brought_lines), default=0)
    return (before | after | {other.id for other in earlier if other.id < latest_id}) - same_start - same_end


def _linked(balance_cents: int, links: Iterable[tuple[int, int, int]]) -> set[int]:
    """Follow statements, each given as its id, near balance and far balance, from one balance on. Give their ids."""
    by_near_balance = defaultdict(list)
    for statement_id, near_cents, far_cents in links:
        by_near_balance[near_cents].append((statement_id, far_cents))
    reached = set()
    balances = [balance_cents]
    while balances:
        for statement_id, far_cents in by_near_balance.pop(balances.pop(), ()):
            reached.add(statement_id)
            balances.append(far_cents)
    return reached


def sort_out(
    entries: Sequence[StatedEntry], known: Sequence[KnownLine], *, file_format: str, apart: Collection[int] | None
) -> tuple[list[StatedEntry], list[int]]:
    """Give the entries that no known line stands for, and the ids of the lines that stand for the others.

    `apart` are the statements that cannot overlap this one, and is None if this one has no balances.
    """
    pairing = _Pairing(entries)
    alike = [line for line in known if line.format == file_format]
    pairing.pair(alike, lambda entry: [(entry.bank_reference, _text(entry))] if entry.bank_reference else [])
    near = [line for line in known if line.statement_id not in (apart or ())]
    pairing.pair(near, lambda entry: filter(None, [entry.bank_reference]))

    # In one format, two references that differ are two entries. Without both, the text or what it quotes decides.
    alike = [line for line in near if line.format == file_format]
    for marks in (lambda entry: [_text(entry)], _quoted):
        pairing.pair([line for line in alike if not line.entry.bank_reference], marks)
        pairing.pair(alike, marks, if_entry=lambda entry: not entry.bank_reference)

    # Another format has its own words and references, and so does the statement that follows a notice.
    others = [line for line in near if line.format != file_format or (apart is not None and not line.has_balances)]
    pairing.pair(others, lambda entry: [_text(entry)])
    pairing.pair(others, _quoted)
    pairing.pair_unless_quotes_differ(others, lambda entry: sorted(telling_words(entry.text))[:MAX_WORDS])
    if apart is not None:  # With balances it has all that moved, so the known line must be one of its entries.
        pairing.pair_unless_quotes_differ(others, _anything)
    pairing.pair([line for line in others if not telling_words(line.entry.text)], _anything)
    pairing.pair(others, _anything, if_entry=lambda entry: not telling_words(entry.text))
    return pairing.unpaired, sorted(pairing.used_ids)


class _Pairing:
    """Pairs entries with known lines in rounds, from the surest likeness to the least sure."""

    def __init__(self, entries: Sequence[StatedEntry]) -> None:
        self.unpaired = list(entries)
        self.used_ids: set[int] = set()

    def pair(
        self, lines: Iterable[KnownLine], marks: Marks, if_entry: Callable[[StatedEntry], bool] = lambda entry: True
    ) -> None:
        """Pair entries with those of these lines that have the same day and amount, and share one of their marks."""
        free: defaultdict[tuple[date, int, Hashable], deque[int]] = defaultdict(deque)
        for line in lines if self.unpaired else ():
            for mark in () if line.id in self.used_ids else marks(line.entry):
                free[line.entry.date, line.entry.cents, mark].append(line.id)
        if free:
            self.unpaired = [
                entry for entry in self.unpaired if not (if_entry(entry) and self._take(entry, marks(entry), free))
            ]

    def pair_unless_quotes_differ(self, lines: Sequence[KnownLine], marks: Marks) -> None:
        """Pair as `pair` does, where the line or the entry quotes none of the portal's references."""
        self.pair((line for line in lines if line.id not in self.used_ids and not _quoted(line.entry)), marks)
        self.pair(lines, marks, if_entry=lambda entry: not _quoted(entry))

    def _take(self, entry: StatedEntry, marks: Iterable[Hashable], free: Mapping[Any, deque[int]]) -> bool:
        """Use up a free line that shares a mark with an entry, and say whether there was one."""
        for mark in marks:
            twins = free.get((entry.date, entry.cents, mark))
            while twins:
                if (line_id := twins.popleft()) not in self.used_ids:
                    self.used_ids.add(line_id)
                    return True
        return False


def _text(entry: StatedEntry) -> str:
    return squashed(entry.text)


def _anything(entry: StatedEntry) -> list[bool]:
    return [True]


def _quoted(entry: StatedEntry) -> list[frozenset[tuple[str, int]]]:
    """Give all the references that an entry has in full as one mark, or no mark if it has none."""
    quotes = frozenset((quote.series, quote.number) for quote in quotes_in(entry.text) if quote.is_exact)
    return [quotes] if quotes else []
