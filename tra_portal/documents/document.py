"""What a document is made of, whatever its format: facts, sections and cells."""

from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from tra_portal.rules.market_time import show_date
from tra_portal.rules.money import dollars


@dataclass(frozen=True, slots=True)
class Money:
    """A cell that holds an amount, so that each format can write it as money. None is an empty cell."""

    cents: int | None


@dataclass(frozen=True, slots=True)
class Link:
    """A cell with a link on it. A page and a PDF's tables have the link, and other files the value alone."""

    value: "Cell"
    url: str


Cell = str | int | Decimal | date | Money | Link | None


@dataclass(frozen=True, slots=True)
class Section:
    """One table of a document: its title, column headings, rows, and any total."""

    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    total: tuple[str, Money] | None = None
    is_folded: bool = False  # A page shows only its title until it is opened.
    count_rows: Callable[[], int] | None = None  # For rows that are read only as they are written out.

    def is_longer_than(self, most: int) -> bool:
        """Say whether the section is known, without reading its rows, to have more than `most` of them."""
        if self.count_rows:
            return self.count_rows() > most
        return isinstance(self.rows, Sized) and len(self.rows) > most


@dataclass(frozen=True, slots=True)
class Panel:
    """A titled box of labelled facts and sentences, such as how to pay."""

    title: str
    facts: Sequence[tuple[str, Cell]] = ()
    text: str = ""


@dataclass(frozen=True, slots=True)
class Document:
    """A statement, invoice or report, described once for every format: labelled facts, a note, then tables."""

    title: str
    file_name: str
    issue_date: date
    facts: Sequence[tuple[str, Cell]]
    sections: Sequence[Section]
    note: str = ""
    xml: Callable[[], bytes] | None = None
    table: Section | None = None  # A CSV file is one plain table: this, or else the first section.
    # For a document that one party sends another: each one's name and address, a line at a time.
    sender: Sequence[str] = ()
    recipient: Sequence[str] = ()
    panels: Sequence[Panel] = ()  # They follow the first section.


def first_rows(sections: Iterable[Section], most: int = 200) -> list[tuple[Section, bool]]:
    """Cut each section to its first rows for a page, and say of each whether it had more."""
    return [(replace(section, rows=list(section.rows)[:most]), section.is_longer_than(most)) for section in sections]


def plain(cell: Cell) -> Cell:
    """Give a cell's value without its link, if it has one."""
    return cell.value if isinstance(cell, Link) else cell


def is_figure(cell: Cell) -> bool:
    """Say whether a cell holds a number or an amount, and so is aligned to the right."""
    return isinstance(plain(cell), int | Decimal | Money)


def shown(cell: Cell) -> str:
    """Write a cell as text for people: $1,250.50, 1,250 or Fri 1 Jan 2027."""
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
