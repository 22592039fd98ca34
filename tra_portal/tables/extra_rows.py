"""Finds the rows of a table that are not data: a row of units below the header, and totals."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from tra_portal.rules.refusals import quoted
from tra_portal.tables.contents import Table, listed
from tra_portal.tables.grid import Cell
from tra_portal.tables.header import MAX_TEXT_LENGTH, Column
from tra_portal.tables.units import ANY_UNIT

_BARE_TOTAL = re.compile(r"(?i)(?:(?:grand |sub[- ]?|sous[- ])?tota(?:ls?|ux)(?: général)?|sum|somme) ?:?")
_TOTAL = re.compile(rf"{_BARE_TOTAL.pattern}(?: .{{1,60}})?|.{{1,60}} (?:sub-?)?total:?")
_FIGURES_IN_UNITS = re.compile(r"(?<!\d)(?:[01] ?(?:-|to) ?2[34]|000s?)(?!\d)")
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def pass_over_units(table: Table) -> None:
    """Move a first row of units from the table's rows to its `units`, and name it in a warning."""
    if not table.row_numbers or not _starts_with_units(table):
        return
    row_number = table.row_numbers[0]
    for column, unit in table.row(0).items():
        table.units.setdefault(column, {})[row_number] = str(unit)
    table.drop_rows([0])
    table.warn(f"Row {row_number} gives units, and was passed over.")


def pass_over_totals(table: Table, distinct_cells: Iterable[Cell]) -> None:
    """Drop and name the rows of totals, which have a label such as "Total", "Grand total:" or "ON-NY Total"."""
    texts = (cell for cell in distinct_cells if isinstance(cell, str) and not cell[:1].isdigit())
    labels = {text for text in texts if _TOTAL.fullmatch(text)}
    if not labels:
        return
    labelled = {index: cell for cells in table.cells.values() for index, cell in enumerate(cells) if cell in labels}
    for other in table.others:
        if other.position == 0:
            labelled |= {table.index_of(number): cell for number, cell in other.cells.items() if cell in labels}
    columns = table.read_columns
    totals = [index for index in sorted(labelled) if _is_totals_row(labelled[index], table.row(index), columns)]
    if totals:
        names = [f"row {table.row_numbers[index]} ({quoted(labelled[index])})" for index in totals]
        table.drop_rows(totals)
        table.warn(f"These totals were passed over: {listed(names)}.")


def is_unit(cell: Cell) -> bool:
    """Say whether a cell names a unit, such as "$/MW", and holds no figure."""
    return not _has_figure(cell) and bool(ANY_UNIT.search(str(cell)[:MAX_TEXT_LENGTH]))


def _starts_with_units(table: Table) -> bool:
    """Say whether the first row has no figure, and a unit where a number belongs or else only dashes and gaps."""
    row = table.row(0)
    if all(cell in _NOTHING for cell in row.values()):
        unread = [other.cells.get(table.row_numbers[0], "") for other in table.others]
        return (any(row.values()) or any(map(is_unit, unread))) and not any(map(_has_figure, unread))
    names_a_unit = any(is_unit(row[column.name]) for column in table.read_columns if column.is_number)
    return names_a_unit and not any(map(_has_figure, row.values()))


def is_bare_total(text: str) -> bool:
    """Say whether a text is only a word for a total, such as "Total" or "Subtotal:", with no name beside it."""
    return bool(_BARE_TOTAL.fullmatch(text))


def _is_totals_row(label: Cell, row: Mapping[str, Cell], columns: Sequence[Column]) -> bool:
    """Say whether a row with this label is a total. A whole row of data is not: a company may be called Total."""
    others = [column for column in columns if column.required and row[column.name] != label]
    texts = [column for column in others if not column.is_number]
    if not is_bare_total(str(label)):
        return _lacks_any(row, texts or others)
    is_for_a_number = any(row[column.name] == label for column in columns if column.is_number)
    return is_for_a_number or not texts or _lacks_any(row, others)


def _lacks_any(row: Mapping[str, Cell], columns: Collection[Column]) -> bool:
    """Say whether a row has an empty cell, or only a dash, in any of these columns."""
    return any(row[column.name] in _NOTHING for column in columns)


def _has_figure(cell: Cell) -> bool:
    """Say whether a cell holds a figure, other than one that belongs to a unit, as in "1-24" or "$000s"."""
    return not isinstance(cell, str) or bool(re.search(r"\d", _FIGURES_IN_UNITS.sub("", cell)))
