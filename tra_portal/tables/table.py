"""Finds a table's header among title rows, and reads its columns with errors that name row and column."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import TypeVar

from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import dates, numbers
from tra_portal.tables.files import grids
from tra_portal.tables.grid import Cell, Grid, unreadable

MAX_ROWS = 2_000_000
MAX_TITLE_ROWS = 50
MAX_TEXT_LENGTH = 200
MAX_PROBLEMS = 20

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    is_number: bool = False


@dataclass
class Table:
    """Held by column, so that each distinct cell is parsed once however many rows repeat it."""

    name: str
    columns: Sequence[Column]
    warnings: list[str]
    row_numbers: list[int] = field(default_factory=list)
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)  # As the file has them.
    other_headings: list[str] = field(default_factory=list)  # Of the columns that are not read.
    hidden_rows: Collection[int] = ()

    def problem(self, index: int, column: str, cause: str, code: str = "invalid_cell") -> Problem:
        return Problem(code, f"{self.name}, row {self.row_numbers[index]}, column {column}: {cause}", "file")

    def refuse_if_any(self, problems: Iterable[Problem]) -> None:
        found = list(islice(problems, MAX_PROBLEMS + 1))
        if len(found) > MAX_PROBLEMS:
            found[-1] = Problem("more_problems", f"{self.name} has more faults than these {MAX_PROBLEMS}.", "file")
        if found:
            raise Refusal(*found)

    def texts(self, column: str, convert: Callable[[str], T]) -> list[T]:
        return self.read(column, lambda cell: convert(_text(cell)))

    def numbers(self, column: str, convert: Callable[[Decimal], T]) -> list[T]:
        return self.read(column, lambda cell: convert(self.number(cell)))

    def number(self, cell: Cell) -> Decimal:
        return numbers.read_number(cell, self._decimal_mark)

    def optional_numbers(self, column: str, convert: Callable[[Decimal], T]) -> list[T | None]:
        """None for an empty cell, and for every row if the column is absent."""
        if column not in self.cells:
            return [None] * len(self.row_numbers)
        return self.read(column, lambda cell: None if cell == "" else convert(self.number(cell)), allow_empty=True)

    def dates(self, column: str) -> list[date]:
        order = _agreed(dates.readings(cell) for cell in set(self.cells[column]))
        return self.read(column, lambda cell: dates.read_instant(cell, order).date())

    def optional_dates(self, column: str) -> list[date | None]:
        if column not in self.cells:
            return [None] * len(self.row_numbers)
        order = _agreed(dates.readings(cell) for cell in set(self.cells[column]) if cell != "")
        return self.read(
            column, lambda cell: dates.read_instant(cell, order).date() if cell else None, allow_empty=True
        )

    def instants(self, column: str) -> list[datetime]:
        order = _agreed(dates.readings(cell) for cell in set(self.cells[column]))

        def instant(cell: Cell) -> datetime:
            value = dates.read_instant(cell, order)
            if not dates.has_time(cell):
                raise ValueError(f"{quoted(cell)} has no time of day. Write it as 2026-07-31 10:00:00.")
            return value

        return self.read(column, instant)

    def read(self, column: str, parse: Callable[[Cell], T], *, allow_empty: bool = False) -> list[T]:
        """`parse` raises ValueError with the cause."""
        values, faults = {}, {}
        for cell in set(self.cells[column]):
            try:
                if cell == "" and not allow_empty:
                    raise ValueError("the cell is empty.")
                values[cell] = parse(cell)
            except ValueError as fault:
                faults[cell] = str(fault)
        if faults:
            cells = enumerate(self.cells[column])
            self.refuse_if_any(self.problem(index, column, faults[cell]) for index, cell in cells if cell in faults)
        return [values[cell] for cell in self.cells[column]]

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = {cell for column in self.columns if column.is_number for cell in self.cells.get(column.name, ())}
        return _agreed(numbers.readings(cell) for cell in cells)


def read_table(data: bytes, name: str, columns: Sequence[Column]) -> Table:
    table = None
    nearest: Mapping[str, list[int]] = {}
    for grid in grids(data, name):
        for row_number, row in enumerate(islice(grid.rows, MAX_TITLE_ROWS), start=1):
            positions = _match_header(row, columns)
            if all(column.name in positions for column in columns if column.required):
                if table is not None:
                    raise unreadable(name, f"more than one sheet holds such a table, {quoted(grid.sheet)} among them.")
                table = table_below(grid, name, columns, row, row_number, positions)
                break
            nearest = max(nearest, positions, key=len)
        if table is not None and not grid.sheet:
            break
    if table is None:
        required = [column.name for column in columns if column.required]
        missing = ", ".join(column for column in required if column not in nearest)
        raise unreadable(name, f"the header lacks {missing}. It needs the columns {', '.join(required)}.")
    return table


def heading(cell: Cell) -> str:
    """A heading without its case, spacing, punctuation and units: "Price ($/MW)" gives "price"."""
    return re.sub(r"\(.*?\)|\[.*?\]|\$\s*/\s*mwh?|[\W_]", "", str(cell)[:MAX_TEXT_LENGTH].casefold())


def _match_header(row: Sequence[Cell], columns: Sequence[Column]) -> dict[str, list[int]]:
    """Where each column stands. Its own name is preferred to an alias."""
    headings = [heading(cell) for cell in row]
    positions = {}
    for column in columns:
        for spellings in ({heading(column.name)}, {heading(alias) for alias in column.aliases}):
            if found := [index for index, text in enumerate(headings) if text in spellings]:
                positions[column.name] = found
                break
    return positions


def table_below(
    grid: Grid,
    name: str,
    columns: Sequence[Column],
    header: Sequence[Cell],
    header_row: int,
    found: Mapping[str, list[int]],
) -> Table:
    """The rest of a grid whose header has just been read. `found` is where each column stands."""
    table = Table(name, columns, [grid.warning] if grid.warning else [], hidden_rows=grid.hidden_rows)
    if doubled := [name for name, positions in found.items() if len(positions) > 1]:
        raise unreadable(table.name, f"row {header_row} has more than one column for {doubled[0]}. Keep one.")
    table.cells = {name: [] for name in found}
    table.headings = {name: str(header[positions[0]]) for name, positions in found.items()}
    used = {positions[0] for positions in found.values()}
    table.other_headings = [
        text for index, cell in enumerate(header) if index not in used and (text := str(cell).strip())
    ]
    targets = [(table.cells[name].append, positions[0]) for name, positions in found.items()]
    width = max(index for index, cell in enumerate(header) if str(cell).strip()) + 1
    trimmed = _Trimmed()

    for row_number, row in enumerate(grid.rows, start=header_row + 1):
        if row_number > MAX_ROWS:
            raise unreadable(table.name, f"has more than {MAX_ROWS:,} rows.")
        if row == header or all(trimmed[cell] == "" for cell in row):
            continue
        if len(row) < width:
            row = [*row, *[""] * (width - len(row))]
        elif len(row) > width and any(trimmed[cell] != "" for cell in row[width:]):
            hint = " A number with a comma in it needs quotation marks." if grid.separator == "," else ""
            raise unreadable(table.name, f"row {row_number} has more cells than the header.{hint}")
        table.row_numbers.append(row_number)
        for append, position in targets:
            append(trimmed[row[position]])
    return table


class _Trimmed(dict[Cell, Cell]):
    """Trims each distinct cell once, and lets all the rows that repeat it share one string."""

    def __missing__(self, cell: Cell) -> Cell:
        self[cell] = re.sub("[\u200b\ufeff]", "", cell).strip() if isinstance(cell, str) else cell
        return self[cell]


def _text(cell: Cell) -> str:
    text = unicodedata.normalize("NFC", " ".join(str(cell).split()))
    if len(text) > MAX_TEXT_LENGTH or not text.isprintable():
        raise ValueError(f"{quoted(cell)} is longer than {MAX_TEXT_LENGTH} characters or holds a control character.")
    return text


def _agreed(readings: Iterable[Mapping[str, object]]) -> str | None:
    """The convention shown by every cell that can be read only one way, if there are some and they agree."""
    shown = {next(iter(reading)) for reading in readings if len(reading) == 1}
    return shown.pop() if len(shown) == 1 else None
