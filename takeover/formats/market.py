"""A running market as its tables give it, and what each table's reader shares."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, TypeVar

from auctions.models import Auction, Capability, OpeningRight, PastPrice, Path
from banking.models import PayeeAccount
from deposits.models import Deposit, Participant
from takeover.models import Invitee
from tra_portal.rules.market_time import add_months
from tra_portal.rules.refusals import Problem, quoted
from tra_portal.tables import Table
from tra_portal.tables.contents import listed
from tra_portal.tables.header import heading

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class PathBalance:
    """A path's cumulative figures at the cut-over, and its upper limits in that month and the next two."""

    path: Path
    rents_cents: int
    payouts_cents: int
    adjustments_cents: int
    upper_limits_mw: Sequence[Decimal | None]

    @property
    def net_cents(self) -> int:
        return self.rents_cents + self.adjustments_cents - self.payouts_cents

    def upper_limits_from(self, cut_over_date: date) -> list[tuple[date, Decimal]]:
        """Give the upper limits that the table has, each with the month from which it holds."""
        by_month = ((add_months(cut_over_date, offset), mw) for offset, mw in enumerate(self.upper_limits_mw))
        return [(month, mw) for month, mw in by_month if mw is not None]


@dataclass
class Market:
    """All that a takeover would load, as unsaved rows, with every fault and warning of its tables."""

    cut_over_date: date
    funds_cents: int
    today: date
    participants: list[Participant] = field(default_factory=list)
    invitees: list[Invitee] = field(default_factory=list)
    deposits: list[Deposit] = field(default_factory=list)
    auctions: dict[str, Auction] = field(default_factory=dict)
    rights: list[OpeningRight] = field(default_factory=list)
    balances: list[PathBalance] = field(default_factory=list)
    capabilities: list[Capability] = field(default_factory=list)
    past_prices: list[PastPrice] = field(default_factory=list)
    payee_accounts: list[PayeeAccount] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Every participant that a row may name, by code: this portal's own, and those of the table, faulty rows too.
    known: dict[str, Participant] = field(default_factory=dict)
    lacks_participants: bool = False  # Their table cannot be read, so no code is faulted for being unknown.

    @property
    def cash_cents(self) -> int:
        """The cash deposits together."""
        return sum(deposit.amount_cents for deposit in self.deposits if deposit.is_cash)

    def participant(self, text: str) -> Participant:
        """Give the participant that a cell names, or raise ValueError."""
        code = text.upper()
        if self.lacks_participants:
            return self.known.setdefault(code, Participant(code=code))
        if code not in self.known:
            raise ValueError(f"{quoted(text)} is not the code of a participant.")
        return self.known[code]


def sound_rows(table: Table, **columns: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    """Yield the index and the values, as attributes, of each row that has no faulty cell."""
    assert table.gathered is not None
    for index, values in enumerate(zip(*columns.values(), strict=True)):
        if index not in table.gathered:
            yield index, SimpleNamespace(**dict(zip(columns, values, strict=True)))


def fault(table: Table, index: int, column: str, cause: str) -> None:
    """Record a fault in one cell of a table."""
    assert table.gathered is not None
    table.gathered[index].append(table.problem(index, column, cause))


def repeats(table: Table, keys: Iterable[object]) -> Iterator[tuple[int, int]]:
    """Yield the index of each row whose key an earlier row has, with that row's number. None is no key."""
    first_rows: dict[object, int] = {}
    for index, key in enumerate(keys):
        if key in first_rows:
            yield index, first_rows[key]
        elif key is not None:
            first_rows[key] = table.row_numbers[index]


def warn_of_twins(table: Table) -> None:
    """Warn of rows that are the same in every cell. Both count, since two real ones can look alike."""
    rows = zip(*table.cells.values(), strict=True)
    if twins := [f"{first} and {table.row_numbers[index]}" for index, first in repeats(table, rows)]:
        table.warn(f"These rows are alike, and both count: {listed(twins)}.")


def one_of(meanings: Mapping[str, T], expected: str) -> Callable[[str], T]:
    """Make a parser of a cell that is one of some words, in any case and spacing. `expected` lists the usual ones."""
    by_heading = {heading(word): meaning for word, meaning in meanings.items()}

    def parse(text: str) -> T:
        word = re.sub(r"[\W_]", "", text.casefold())
        if word not in by_heading or (text and not word):
            raise ValueError(f"{quoted(text)} is not {expected}.")
        return by_heading[word]

    return parse


def at_most(length: int) -> Callable[[str], str]:
    """Make a parser of a text of up to this many characters."""

    def parse(text: str) -> str:
        if len(text) > length:
            raise ValueError(f"{quoted(text)} is longer than {length} characters.")
        return text

    return parse
