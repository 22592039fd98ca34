"""Describes a table's columns, and finds them in a row of headings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tra_portal.tables.grid import Cell
from tra_portal.tables.units import Unit

MAX_TEXT_LENGTH = 200

_NOT_IN_A_NAME = re.compile(r"\(.*?\)|\[.*?\]|\$\s*/\s*mwh?|[\W_]")


@dataclass(frozen=True, slots=True)
class Column:
    """A column to read. Two headings that are each its name or an alias are rivals, and must hold the same values.

    `fallbacks` are vaguer headings, best first. One is read only if nothing better is there, and is no rival.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    is_number: bool = False
    unit: Unit | None = None
    fallbacks: tuple[str, ...] = ()

    @property
    def own_spellings(self) -> list[str]:
        """The column's name and aliases, less any that is also a fallback."""
        return [spelling for spelling in (self.name, *self.aliases) if spelling not in self.fallbacks]


def heading(cell: Cell) -> str:
    """Give a heading without its case, spacing, punctuation and units: "Price ($/MW)" gives "price"."""
    return _NOT_IN_A_NAME.sub("", str(cell)[:MAX_TEXT_LENGTH].casefold())


def match_header(row: Sequence[Cell], columns: Sequence[Column], hidden: Collection[int] = ()) -> dict[str, list[int]]:
    """Say where each column stands. Its name is preferred to an alias, and a column on show to a hidden twin."""
    places: dict[str, list[int]] = {}
    for index, cell in enumerate(row):
        if cell != "":
            places.setdefault(heading(cell), []).append(index)

    def places_of(spellings: Sequence[str]) -> list[int]:
        """Give the indexes of the headings that match.

        A spelling with a dollar sign, such as "bid $", matches only a heading that has one.
        """
        matches = {
            index
            for spelling in spellings
            for index in places.get(heading(spelling), ())
            if "$" not in spelling or "$" in str(row[index])
        }
        return sorted(matches)

    positions = {}
    for column in columns if places else ():
        own_spellings = column.own_spellings
        for spellings in (own_spellings[:1], own_spellings[1:], *([fallback] for fallback in column.fallbacks)):
            if matches := places_of(spellings):
                positions[column.name] = [index for index in matches if index not in hidden] or matches
                break
    return positions


def is_header(row: Sequence[Cell], columns: Sequence[Column]) -> bool:
    """Say whether a row has a heading for every required column."""
    positions = match_header(row, columns)
    return all(column.name in positions for column in columns if column.required)
