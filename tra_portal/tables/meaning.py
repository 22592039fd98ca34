"""Refuses a table whose units, hidden columns or unread columns could make it mean something else."""

import re
from collections.abc import Iterator, Mapping, Sequence

from tra_portal.rules.refusals import Problem, quoted
from tra_portal.tables import numbers
from tra_portal.tables.contents import OtherColumn, Table
from tra_portal.tables.extra_rows import is_unit
from tra_portal.tables.grid import Cell, unreadable
from tra_portal.tables.guards import Guard
from tra_portal.tables.header import MAX_TEXT_LENGTH, heading
from tra_portal.tables.units import FOREIGN_CURRENCY, Unit

NOTES_HEADINGS = r"\w*(?:notes?|comments?|remarks?|memo|description)"
_EVERYDAY_WORDS = ("offer", "ask")  # Telling anywhere but in a column of notes.
_CANADIAN = re.compile(r"(?i)\bcad\b|\bca?\$|canadian dollar")
# The words by which a title states a unit. A figure in it, as in "ON-NY paid $4.10/MWh", states none.
_UNIT_OF_MONEY = re.compile(r"(?i)(?:\bin |\ben |\bare |\()(?![$\s]*[1-9])((?:[^\s,;)]+ ?){1,3})")
_UNIT_OF_TIME = re.compile(
    r"(?i)\bhours?[ -](?:beginning|starting)|\b(?:times?|hours?|dates?)\b\W+(?:\w+ ){0,2}[a-z]{3}\b(?: ?-0?5)?"
)
_SPLIT_NUMBER = re.compile(r"-?\$?-?\d{1,3},\d{3}(?:\.\d+)?|-?\d+,\d\d")


def check_units(table: Table) -> None:
    """Refuse a heading, or a unit in a row of units, that names another unit than its column's."""
    for column in table.read_columns:
        title = table.headings[column.name]
        if column.unit is None:
            continue
        if fault := column.unit.fault(title[:MAX_TEXT_LENGTH]):
            raise unreadable(table.name, f"the column {quoted(title)} {fault}")
        for row_number, unit in table.units.get(column.name, {}).items():
            if fault := column.unit.fault(unit[:MAX_TEXT_LENGTH]):
                raise unreadable(table.name, f"row {row_number}, column {column.name}: the unit {quoted(unit)} {fault}")


def check_titles(table: Table, above: Sequence[Sequence[Cell]]) -> None:
    """Refuse a table whose title gives its figures another currency, unit or time zone than its columns have."""
    units = [column.unit for column in table.read_columns if column.unit]
    has_money = any(unit.is_money for unit in units)
    for row_number, row in enumerate(above, start=1):
        title = " ".join(str(cell) for cell in row if cell != "")[:MAX_TEXT_LENGTH]
        place = f"row {row_number}, {quoted(title)},"
        if has_money and FOREIGN_CURRENCY.search(title) and not _CANADIAN.search(title):
            raise unreadable(table.name, f"{place} names another currency. Give Canadian dollars.")
        for unit in units:
            for statement in _unit_statements(title, unit):
                if fault := unit.fault(statement):
                    raise unreadable(table.name, f"{place} {fault}")


def check_split_numbers(table: Table, positions: Mapping[str, int]) -> None:
    """Refuse a number whose unquoted comma has pushed the rest of it into the unread column beside it."""
    if table.separator != ",":
        return
    numbers_by_position = {positions[column.name]: column.name for column in table.read_columns if column.is_number}
    for other in table.others:
        column = numbers_by_position.get(other.position - 1)
        if column is None or (other.heading and not re.fullmatch(NOTES_HEADINGS, heading(other.heading))):
            continue
        for row_number, rest in other.cells.items():
            index = table.index_of(row_number)
            whole = f"{table.cells[column][index]},{rest}"
            if _SPLIT_NUMBER.fullmatch(whole):
                cause = f"{quoted(whole)} may be one number. If it has a comma in it, it needs quotation marks."
                table.refuse_if_any([table.problem(index, column, cause)])


def units_above(row: Sequence[Cell], positions: Mapping[str, int]) -> dict[str, str]:
    """Give, by column name, the units in the row above a header. A title, which starts in the first cell, is none."""
    return {name: str(row[index]) for name, index in positions.items() if 0 < index < len(row) and is_unit(row[index])}


def check_rivals(table: Table) -> None:
    """Refuse two columns that could each be the one to read, unless they agree."""
    for column in table.read_columns:
        spellings = set(map(heading, column.own_spellings))
        for other in table.others:
            if heading(other.heading) in spellings and not other.is_hidden:
                refuse_if_different(table, column.name, other)


def refuse_if_different(table: Table, column: str, rival: OtherColumn) -> None:
    """Refuse a table in which any filled cell of a rival column differs from that of the column that is read."""
    for row_number, cell in rival.cells.items():
        if not _are_alike(cell, table.cells[column][table.index_of(row_number)]):
            both = f"{quoted(table.headings[column])} and {quoted(rival.heading)}"
            raise unreadable(
                table.name, f"{both} could each be the {column}, and differ in row {row_number}. Keep one."
            )


def refuse_mixed(table: Table, headings: str, what: str, advice: str) -> None:
    """Refuse a table in which an unread column, whose heading matches the pattern, differs from row to row."""
    for other in table.others:
        if not (other.cells and re.fullmatch(headings, heading(other.heading))):
            continue
        first = next(iter(other.cells.values()))
        for row_number, cell in other.cells.items():
            if not _are_alike(first, cell):
                cause = f"the table names more than one {what}, {quoted(first)} and {quoted(cell)}. {advice}"
                raise unreadable(table.name, f"row {row_number}, column {other.label}: {cause}")


def guarded_problems(table: Table, guards: Sequence[Guard]) -> Iterator[Problem]:
    """Yield a problem for each cell of an unread column that could change what the table means.

    Such a cell fails the guard for its heading, or is any guard's telling word. In notes, everyday words are not.
    """
    causes_by_word = {word: guard.cause for guard in guards for word in guard.telling_words}
    for other in table.others:
        watching = [guard for guard in guards if re.fullmatch(guard.headings, heading(other.heading))]
        is_notes = re.fullmatch(NOTES_HEADINGS, heading(other.heading))
        causes = {}
        for cell in set(other.cells.values()):
            text = str(cell)[:MAX_TEXT_LENGTH]
            objections = (guard.cause for guard in watching if not guard.is_harmless(text))
            is_idle_word = is_notes and text.casefold() in _EVERYDAY_WORDS
            if cause := next(objections, None) or (None if is_idle_word else causes_by_word.get(text.casefold())):
                causes[cell] = f"{quoted(cell)} {cause}"
        for row_number, cell in other.cells.items() if causes else ():
            if cell in causes:
                yield table.problem(table.index_of(row_number), other.label, causes[cell])


def _unit_statements(title: str, unit: Unit) -> list[str]:
    """Give the phrases in which a title states a unit of this one's kind, if that is money or time."""
    if unit.is_money:
        return _UNIT_OF_MONEY.findall(title)
    return [] if unit.is_amount else _UNIT_OF_TIME.findall(title)


def _are_alike(one: Cell, other: Cell) -> bool:
    """Say whether two cells are the same text in any case, or the same unambiguous number."""
    if str(one).casefold() == str(other).casefold():
        return True
    values = set(numbers.readings(one).values())
    return len(values) == 1 and values == set(numbers.readings(other).values())
