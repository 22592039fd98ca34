"""What all readers of files share: a cell, a grid of cells, and the refusal of a file."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tra_portal.rules.refusals import Problem, Refusal

Cell = str | Decimal  # A Decimal is a spreadsheet's own number, whose decimal mark is never in doubt.


@dataclass(frozen=True, slots=True)
class Grid:
    """One way of seeing the file as rows: a sheet of a workbook, or the text split at one separator."""

    rows: Iterator[Sequence[Cell]]
    sheet: str = ""
    separator: str = ""
    warning: str = ""
    hidden_rows: Collection[int] = ()  # Counted from 1.
    hidden_columns: Collection[int] = ()  # Counted from 0, as a row's cells are.


def unreadable(name: str, cause: str) -> Refusal:
    """Make the refusal of a whole file, which gives its name and the cause."""
    return Refusal(Problem("unreadable_file", f"{name}: {cause}", "file"))
