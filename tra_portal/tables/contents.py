"""A table that has been read, whose columns give their values or errors that name row and column."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import compress, islice
from typing import TypeVar, cast

from tra_portal.rules.market_time import YEARS
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import dates, numbers
from tra_portal.tables.grid import Cell
from tra_portal.tables.header import MAX_TEXT_LENGTH, Column

MAX_PROBLEMS = 20
MAX_NAMED = 20  # Columns or rows, in one warning.

T = TypeVar("T")


class Rows(list[T]):
    """What a reader made of a table, with the warnings that its user must be shown."""

    def __init__(self, rows: Iterable[T], warnings: Sequence[str]) -> None:
        super().__init__(rows)
        self.warnings = warnings


@dataclass(frozen=True, slots=True)
class OtherColumn:
    """A column that is not read."""

    position: int
    heading: str
    is_hidden: bool
    cells: dict[int, Cell] = field(default_factory=dict)  # Those that are filled, by row number.

    @property
    def label(self) -> str:
        """How a message names the column: by its heading, or else by its number."""
        return quoted(self.heading) if self.heading else f"{self.position + 1} (no heading)"


@dataclass
class Table:
    """A table read from a user's file, whose methods parse a column or refuse its faulty cells.

    It is held by column, so that each distinct cell is parsed once however many rows repeat it.
    """

    name: str
    columns: Sequence[Column]
    warnings: list[str]
    row_numbers: list[int] = field(default_factory=list)
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)  # As the file has them.
    other_headings: list[str] = field(default_factory=list)  # Of the columns that are not read.
    hidden_rows: Collection[int] = ()
    others: list[OtherColumn] = field(default_factory=list)
    units: dict[str, dict[int, str]] = field(default_factory=dict)  # From rows of units: by column, then row number.
    titles: list[str] = field(default_factory=list)  # The cells above the header.
    separator: str = ""
    is_pasted: bool = False  # Into a page, where a comma before three digits is for thousands.
    # If it is a dict, `read` gives None for a faulty cell and puts the problem here, under its row's index.
    gathered: defaultdict[int, list[Problem]] | None = None

    @property
    def read_columns(self) -> list[Column]:
        """Those of the columns asked for that the file has."""
        return [column for column in self.columns if column.name in self.cells]

    def index_of(self, row_number: int) -> int:
        """Give the index, among the table's rows, of the row that has this number in the file."""
        return bisect_left(self.row_numbers, row_number)

    def row(self, index: int) -> dict[str, Cell]:
        """Give the cells of the row at an index, by column name."""
        return {name: cells[index] for name, cells in self.cells.items()}

    def warn(self, text: str) -> None:
        """Add a warning for the user, under the file's name."""
        self.warnings.append(f"{self.name}: {text}")

    def drop_rows(self, indexes: Collection[int]) -> None:
        """Remove the rows at these indexes from every column, read or not."""
        dropped = {self.row_numbers[index] for index in indexes}
        is_kept = [row_number not in dropped for row_number in self.row_numbers]
        self.row_numbers = list(compress(self.row_numbers, is_kept))
        self.cells = {name: list(compress(cells, is_kept)) for name, cells in self.cells.items()}
        for other in self.others:
            for row_number in other.cells.keys() & dropped:
                del other.cells[row_number]

    def problem(self, index: int, column: str, cause: str, code: str = "invalid_cell") -> Problem:
        """Make a problem that names the file, and the row and column of a cell."""
        return Problem(code, f"{self.name}, row {self.row_numbers[index]}, column {column}: {cause}", "file")

    def refuse_if_any(self, problems: Iterable[Problem]) -> None:
        """Raise a refusal of the first MAX_PROBLEMS problems, if there are any, and say if there are more."""
        reported = list(islice(problems, MAX_PROBLEMS + 1))
        if len(reported) > MAX_PROBLEMS:
            reported[-1] = Problem("more_problems", f"{self.name} has more faults than these {MAX_PROBLEMS}.", "file")
        if reported:
            raise Refusal(*reported)

    def texts(self, column: str, convert: Callable[[str], T]) -> list[T]:
        """Read a column as tidied text, and give what `convert` makes of each cell."""
        return self.read(column, lambda cell: convert(_tidy_text(cell)))

    def optional_texts(self, column: str, convert: Callable[[str], T]) -> list[T]:
        """Read a column as `texts` does. An empty cell, and every row if the column is absent, is the empty text."""
        if column not in self.cells:
            return [convert("")] * len(self.row_numbers)
        return self.read(column, lambda cell: convert(_tidy_text(cell)), allow_empty=True)

    def numbers(self, column: str, convert: Callable[[Decimal], T]) -> list[T]:
        """Read a column as numbers, and give what `convert` makes of each."""
        return self.read(column, lambda cell: convert(self.number(cell, column)))

    def number(self, cell: Cell, column: str = "") -> Decimal:
        """Read one cell as a number. Any unit that is written in it must fit the column."""
        if isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1:].isdigit()):
            unit = next((known.unit for known in self.columns if known.name == column), None)
            if unit and re.search(r"\d", cell) and (fault := unit.fault(re.sub(r"\d", " ", cell[:MAX_TEXT_LENGTH]))):
                raise ValueError(f"{quoted(cell)} {fault}")
        return numbers.read_number(cell, self._decimal_mark_for(cell))

    def optional_numbers(self, column: str, convert: Callable[[Decimal], T]) -> list[T | None]:
        """Read a column as `numbers` does, with None for an empty cell, and for every row if the column is absent."""
        if column not in self.cells:
            return [None] * len(self.row_numbers)
        return self.read(
            column, lambda cell: None if cell == "" else convert(self.number(cell, column)), allow_empty=True
        )

    def dates(self, column: str, years: range = YEARS) -> list[date]:
        """Read a column as dates. Cells that can be read only one way settle whether day or month comes first."""
        order = _agreed_convention(dates.readings(cell, years) for cell in set(self.cells[column]))
        return self.read(column, lambda cell: dates.read_date(cell, order, years))

    def optional_dates(self, column: str, years: range = YEARS) -> list[date | None]:
        """Read a column as `dates` does, with None for an empty cell, and for every row if the column is absent."""
        if column not in self.cells:
            return [None] * len(self.row_numbers)
        order = _agreed_convention(dates.readings(cell, years) for cell in set(self.cells[column]) if cell != "")
        return self.read(column, lambda cell: dates.read_date(cell, order, years) if cell else None, allow_empty=True)

    def instants(self, column: str) -> list[datetime]:
        """Read a column as instants. Each cell must have a time of day."""
        order = _agreed_convention(dates.readings(cell) for cell in set(self.cells[column]))

        def instant(cell: Cell) -> datetime:
            value = dates.read_instant(cell, order)
            if not dates.has_time(cell):
                raise ValueError(f"{quoted(cell)} has no time of day. Write it as 2026-07-31 10:00:00.")
            return value

        return self.read(column, instant)

    def read(self, column: str, parse: Callable[[Cell], T], *, allow_empty: bool = False) -> list[T]:
        """Parse a column into a value for each row, and refuse the table if any cell is faulty.

        `parse` raises ValueError with the cause.
        """
        values = {}
        faults = {}
        for cell in set(self.cells[column]):
            try:
                if cell == "" and not allow_empty:
                    raise ValueError("the cell is empty.")
                values[cell] = parse(cell)
            except ValueError as fault:
                faults[cell] = str(fault)
        cells = self.cells[column]
        faulty = ((index, cell) for index, cell in enumerate(cells) if cell in faults) if faults else ()
        if self.gathered is None:
            self.refuse_if_any(self.problem(index, column, faults[cell]) for index, cell in faulty)
            return [values[cell] for cell in cells]
        for index, cell in faulty:
            self.gathered[index].append(self.problem(index, column, faults[cell]))
        return cast(list[T], [values.get(cell) for cell in cells])

    def _decimal_mark_for(self, cell: Cell) -> str | None:
        """Say which decimal mark to read a cell with, if anything settles it. See docs/files.md."""
        marks = self._decimal_marks_shown
        if isinstance(cell, str) and "," in cell:
            if self.is_pasted:
                return None if "," in marks else "."
            if self.separator == "," and not marks:
                return "."  # Whoever writes a decimal comma separates cells with something else.
        return next(iter(marks)) if len(marks) == 1 else None

    @cached_property
    def _decimal_marks_shown(self) -> set[str]:
        """The decimal marks of the cells that can be read only one way."""
        cells = {cell for column in self.read_columns if column.is_number for cell in self.cells[column.name]}
        marks = _conventions_shown(numbers.readings(cell) for cell in cells)
        # Between commas, 31.855 has a decimal point. 93.000 stays in doubt, since it is whole cents either way.
        if not marks and self.separator == "," and any(re.search(r"\.\d\d[1-9]$", str(cell)) for cell in cells):
            return {"."}
        return marks


def listed(names: Sequence[object]) -> str:
    """Join names with commas, and give only the count of those beyond the first MAX_NAMED."""
    more = f" and {len(names) - MAX_NAMED:,} more" if len(names) > MAX_NAMED else ""
    return ", ".join(map(str, names[:MAX_NAMED])) + more


def _tidy_text(cell: Cell) -> str:
    """Give a cell's text with its spaces and accents normalised. Raise ValueError if it is too long or unprintable."""
    text = unicodedata.normalize("NFC", " ".join(str(cell).split()))
    if len(text) > MAX_TEXT_LENGTH or not text.isprintable():
        raise ValueError(f"{quoted(cell)} is longer than {MAX_TEXT_LENGTH} characters or holds a control character.")
    return text


def _conventions_shown(readings: Iterable[Mapping[str, object]]) -> set[str]:
    """Give the conventions (decimal marks, or orders of day and month) of the cells that can be read only one way."""
    return {next(iter(by_convention)) for by_convention in readings if len(by_convention) == 1}


def _agreed_convention(readings: Iterable[Mapping[str, object]]) -> str | None:
    """Give the convention of the cells that can be read only one way, if there are some and they all agree."""
    conventions = _conventions_shown(readings)
    return conventions.pop() if len(conventions) == 1 else None
