"""Telling which entries of a statement an earlier one has already brought.

Only entries with the same day and amount can be the same. Each known line stands for one entry at most, so two
payments that look alike both count.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from banking.rules.quotes import quotes_in, squashed
from banking.rules.statements import Stated, StatedEntry


@dataclass(frozen=True, slots=True)
class KnownLine:
    """A line that is already stored, with the statement that brought it."""

    entry: StatedEntry
    format: str
    statement_id: int


@dataclass(frozen=True, slots=True)
class KnownStatement:
    """A stored statement that has both its balances."""

    id: int
    opening_cents: int
    closing_cents: int
    brought_lines: bool


def adjoining(statement: Stated, others: Collection[KnownStatement]) -> set[int]:
    """Give the ids of the statements that the balances show to lie wholly before this one or after it.

    They are the other parts of a day that the bank states several times.
    """
    if statement.opening_cents is None or statement.closing_cents is None:
        return set()
    apart = [
        other
        for other in others
        if other.opening_cents != statement.opening_cents and other.closing_cents != statement.closing_cents
    ]
    before = _linked(statement.opening_cents, [(other.id, other.closing_cents, other.opening_cents) for other in apart])
    after = _linked(statement.closing_cents, [(other.id, other.opening_cents, other.closing_cents) for other in apart])
    # An earlier part that brought new lines was the latest word of its time, so its balance holds all before it.
    latest_id = max((other.id for other in apart if other.id in before and other.brought_lines), default=0)
    return before | after | {other.id for other in apart if other.id < latest_id}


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


def new_entries(
    entries: Sequence[StatedEntry], file_format: str, known: Sequence[KnownLine], apart: Collection[int]
) -> list[StatedEntry]:
    """Give the entries that no known line stands for. `apart` are the statements that cannot overlap this one."""
    pairing = _Pairing(entries, known)
    alike = [index for index, line in enumerate(known) if line.format == file_format]
    pairing.pair(alike, lambda entry: entry.bank_reference or None)

    # Two references from one format that differ are two entries. Without them, the text has to be the same.
    alike = [index for index in alike if known[index].statement_id not in apart]
    pairing.pair([index for index in alike if not known[index].entry.bank_reference], _text)
    pairing.pair(alike, _text, if_entry=lambda entry: not entry.bank_reference)

    # Another format words an entry in its own way, so only different quoted references tell two apart.
    others = [
        index for index, line in enumerate(known) if line.format != file_format and line.statement_id not in apart
    ]
    pairing.pair(others, lambda entry: entry.bank_reference or None)
    pairing.pair(others, _text)
    pairing.pair(others, lambda entry: _quoted(entry) or None)
    pairing.pair([index for index in others if not _quoted(known[index].entry)], lambda entry: True)
    pairing.pair(others, lambda entry: True, if_entry=lambda entry: not _quoted(entry))
    return pairing.unpaired


class _Pairing:
    """Pairs entries with known lines in rounds, from the surest likeness to the least sure."""

    def __init__(self, entries: Sequence[StatedEntry], known: Sequence[KnownLine]) -> None:
        self.unpaired = list(entries)
        self.known = known
        self.used: set[int] = set()

    def pair(
        self,
        indexes: Iterable[int],
        likeness: Callable[[StatedEntry], Hashable | None],
        if_entry: Callable[[StatedEntry], bool] = lambda entry: True,
    ) -> None:
        """Pair entries with these known lines where day, amount and likeness agree. None is like nothing."""
        free: defaultdict[tuple[date, int, Hashable], deque[int]] = defaultdict(deque)
        for index in indexes:
            line = self.known[index].entry
            if index not in self.used and (mark := likeness(line)) is not None:
                free[line.date, line.cents, mark].append(index)
        if not free:
            return
        unpaired = []
        for entry in self.unpaired:
            if if_entry(entry) and (twins := free.get((entry.date, entry.cents, likeness(entry)))):
                self.used.add(twins.popleft())
            else:
                unpaired.append(entry)
        self.unpaired = unpaired


def _text(entry: StatedEntry) -> str:
    return squashed(entry.text)


def _quoted(entry: StatedEntry) -> frozenset[tuple[str, int]]:
    return frozenset((quote.series, quote.number) for quote in quotes_in(entry.text) if quote.is_exact)
