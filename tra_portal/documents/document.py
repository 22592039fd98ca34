from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tra_portal.rules.market_time import show_date
from tra_portal.rules.money import dollars


@dataclass(frozen=True, slots=True)
class Money:
    cents: int | None


@dataclass(frozen=True, slots=True)
class Link:
    """Only a page shows the link. Files have the value alone."""

    value: "Cell"
    url: str


Cell = str | int | Decimal | date | Money | Link | None


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    total: tuple[str, Money] | None = None
    is_folded: bool = False  # A page shows only its title until it is opened.
    count_rows: Callable[[], int] | None = None  # For rows that are read only as they are written out.

    def is_longer_than(self, most: int) -> bool:
        """Say whether it is known, without reading its rows, to have more than that many."""
        if self.count_rows:
            return self.count_rows() > most
        return isinstance(self.rows, Sized) and len(self.rows) > most


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    file_name: str
    issue_date: date
    facts: Sequence[tuple[str, Cell]]
    sections: Sequence[Section]
    note: str = ""
    xml: Callable[[], bytes] | None = None
    table: Section | None = None  # A CSV file is one plain table: this, or else the first section.


def plain(cell: Cell) -> Cell:
    return cell.value if isinstance(cell, Link) else cell


def is_figure(cell: Cell) -> bool:
    return isinstance(plain(cell), int | Decimal | Money)


def shown(cell: Cell) -> str:
    """For people."""
    match plain(cell):
        case Money(int(cents)):
            return dollars(cents)
        case Money(None) | None:
            return ""
        case int() | Decimal() as number:
            return f"{number:,}"
        case date() as day:
            return show_date(day)
        case text:
            return str(text)
