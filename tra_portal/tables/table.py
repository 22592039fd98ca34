"""Finds a table's header among title rows, gathers its cells, and names what it passes over."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from tra_portal.rules.refusals import quoted
from tra_portal.tables import extra_rows, meaning
from tra_portal.tables.contents import OtherColumn, Table, listed
from tra_portal.tables.files import grids
from tra_portal.tables.grid import Cell, Grid, unreadable
from tra_portal.tables.guards import Guard, usual_guards
from tra_portal.tables.header import MAX_TEXT_LENGTH, Column, heading, match_header
from tra_portal.tables.workbooks import sheets

__all__ = [
    "MAX_ROWS",
    "MAX_TEXT_LENGTH",
    "MAX_TITLE_ROWS",
    "Column",
    "Table",
    "heading",
    "read_table",
    "table_below",
]

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_TITLE_ROWS = 50


def read_table(
    data: bytes,
    name: str,
    columns: Sequence[Column],
    *,
    guards: Sequence[Guard] = (),
    max_rows: int = MAX_ROWS,
    sheet: str = "",
) -> Table:
    """Find the one table of these columns in a file, or in one `sheet` of a workbook, and read it.

    Its `warnings` name all that was passed over.
    """
    table = None
    nearest: Mapping[str, list[int]] = {}
    for grid in sheets(data, name, only=sheet) if sheet else grids(data, name):
        above: list[Sequence[Cell]] = []
        for row in islice(grid.rows, MAX_TITLE_ROWS):
            positions = match_header(row, columns, grid.hidden_columns)
            if all(column.name in positions for column in columns if column.required):
                if table is not None:
                    raise unreadable(name, f"more than one sheet holds such a table, {quoted(grid.sheet)} among them.")
                table = table_below(
                    grid, name, columns, row, len(above) + 1, positions, above=above, guards=guards, max_rows=max_rows
                )
                break
            nearest = max(nearest, positions, key=len)
            above.append(row)
        if table is not None and not grid.sheet:
            break
    if table is None:
        required = [column.name for column in columns if column.required]
        missing = ", ".join(column for column in required if column not in nearest)
        raise unreadable(name, f"the header lacks {missing}. It needs the columns {', '.join(required)}.")
    return table


def table_below(
    grid: Grid,
    name: str,
    columns: Sequence[Column],
    header: Sequence[Cell],
    header_row: int,
    found: Mapping[str, list[int]],
    *,
    above: Sequence[Sequence[Cell]] = (),
    guards: Sequence[Guard] = (),
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read the rest of a grid whose header has just been read. `found` is where each column stands."""
    if doubled := [column for column, places in found.items() if len(places) > 1]:
        raise unreadable(name, f"row {header_row} has more than one column for {doubled[0]}. Keep one.")
    positions = {column: places[0] for column, places in found.items()}
    table = _empty_table(grid, name, columns, header, positions)
    table.titles = [str(cell)[:MAX_TEXT_LENGTH] for row in above for cell in row if cell != ""]
    for column, unit in meaning.units_above(above[-1] if above else (), positions).items():
        table.units[column] = {header_row - 1: unit}

    distinct_cells = _fill_rows(table, grid, header, header_row, positions, max_rows)
    extra_rows.pass_over_units(table)
    extra_rows.pass_over_totals(table, distinct_cells)
    table.others = [other for other in table.others if other.heading or other.cells]

    meaning.check_titles(table, above)
    meaning.check_split_numbers(table, positions)
    meaning.check_units(table)
    meaning.check_rivals(table)
    table.refuse_if_any(meaning.guarded_problems(table, [*guards, *usual_guards(table.read_columns)]))
    if table.others:
        labels = [other.label if other.heading else f"column {other.label}" for other in table.others]
        table.warn(f"These columns were not read: {listed(labels)}.")
    if hidden := [number for number in table.row_numbers if number in grid.hidden_rows]:
        table.warn(f"These rows are hidden, and were read all the same: {listed(hidden)}.")
    return table


def _empty_table(
    grid: Grid, name: str, columns: Sequence[Column], header: Sequence[Cell], positions: Mapping[str, int]
) -> Table:
    """Make a table with a header's columns and no rows. Refuse too many columns, or a hidden column of numbers."""
    titles = [str(cell).strip() for cell in header]
    width = max(index for index, title in enumerate(titles) if title) + 1
    if width > MAX_COLUMNS:
        raise unreadable(name, f"has more than {MAX_COLUMNS:,} columns.")
    table = Table(name, columns, [grid.warning] if grid.warning else [])
    table.hidden_rows = grid.hidden_rows
    table.separator = grid.separator
    table.cells = {column: [] for column in positions}
    table.headings = {column: str(header[position]) for column, position in positions.items()}
    table.others = [
        OtherColumn(position, titles[position], position in grid.hidden_columns)
        for position in range(width)
        if position not in positions.values()
    ]
    table.other_headings = [other.heading for other in table.others if other.heading]
    for column in table.read_columns:
        if column.is_number and positions[column.name] in grid.hidden_columns:
            title = quoted(table.headings[column.name])
            raise unreadable(name, f"the column {title} is hidden, so it is not read. Show it, or delete it.")
    return table


def _fill_rows(
    table: Table, grid: Grid, header: Sequence[Cell], header_row: int, positions: Mapping[str, int], max_rows: int
) -> Iterable[Cell]:
    """Add the grid's rows to the table, and give the distinct cells among them."""
    targets = [(table.cells[column].append, position) for column, position in positions.items()]
    others = [(other.cells, other.position) for other in table.others]
    width = max(position for _, position in (*targets, *others)) + 1
    trimmed = _Trimmed()
    for row_number, row in enumerate(grid.rows, start=header_row + 1):
        if row_number > MAX_ROWS:
            raise unreadable(table.name, f"has more than {MAX_ROWS:,} rows.")
        if not row or row == header or all(trimmed[cell] == "" for cell in row):
            continue
        if len(table.row_numbers) == max_rows:
            raise unreadable(table.name, f"has more than {max_rows:,} rows.")
        length = len(row)
        if length > width and any(trimmed[cell] != "" for cell in row[width:]):
            hint = " A number with a comma in it needs quotation marks." if grid.separator == "," else ""
            raise unreadable(table.name, f"row {row_number} has more cells than the header.{hint}")
        table.row_numbers.append(row_number)
        for append, position in targets:
            append(trimmed[row[position]] if position < length else "")
        for cells, position in others:
            if position >= length:
                break
            if (cell := trimmed[row[position]]) != "":
                cells[row_number] = cell
    return trimmed.values()


class _Trimmed(dict[Cell, Cell]):
    """Trims each distinct cell once, and lets all the rows that repeat it share one string."""

    def __missing__(self, cell: Cell) -> Cell:
        self[cell] = re.sub("[\u200b\ufeff]", "", cell).strip() if isinstance(cell, str) else cell
        return self[cell]
