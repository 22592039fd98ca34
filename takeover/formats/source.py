"""Finds a takeover's tables among the sheets of a workbook, or among files."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import PurePath

from takeover.formats.layout import LAYOUTS, MAX_ROWS, PARTICIPANTS, Layout
from takeover.formats.template import ABOUT
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.tables import Table, read_table
from tra_portal.tables.files import grids
from tra_portal.tables.grid import unreadable
from tra_portal.tables.header import heading, is_header
from tra_portal.tables.table import MAX_TITLE_ROWS
from tra_portal.tables.workbooks import is_workbook, sheet_names, sheets

MAX_FILES = 30
MAX_BYTES = 32 * 2**20

_BY_NAME = {heading(name): layout for layout in LAYOUTS for name in (layout.name, *layout.aliases)}


@dataclass(frozen=True, slots=True)
class _Place:
    """A file, or one sheet of a workbook."""

    file_name: str
    data: bytes
    sheet: str = ""
    is_visible: bool = True

    def __str__(self) -> str:
        return f"Sheet {self.sheet}" if self.sheet else self.file_name

    @property
    def title(self) -> str:
        """The sheet's name, or the file's without its extension, as a heading is compared."""
        return heading(self.sheet or PurePath(self.file_name).stem)

    def read(self, layout: Layout) -> Table:
        return read_table(
            self.data, str(self), layout.columns, guards=layout.guards, max_rows=MAX_ROWS, sheet=self.sheet
        )


@dataclass
class Source:
    """The tables that were found, by name, and what is wrong or doubtful about the files."""

    tables: dict[str, Table] = field(default_factory=dict)
    faults: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_source(files: Sequence[tuple[str, bytes]]) -> Source:
    """Read the tables in these files. Each one gathers its faulty cells, in place of refusing at the first column."""
    source = Source()
    if len(files) > MAX_FILES or sum(len(data) for _, data in files) > MAX_BYTES:
        raise Refusal(Problem("too_large", f"Give {MAX_FILES} files and {MAX_BYTES // 2**20} MB at most.", "file"))
    seen: dict[str, _Place] = {}
    for name, data in files:
        try:
            places = _places_in(name, data)
        except Refusal as refusal:
            source.faults += refusal.problems
            continue
        for place in places:
            try:
                _add_table(source, place, seen)
            except Refusal as refusal:
                source.faults += refusal.problems
    if PARTICIPANTS.name not in seen:
        source.faults.append(Problem("required", "There is no sheet or file named participants.", "file"))
    return source


def _places_in(name: str, data: bytes) -> list[_Place]:
    """Give a workbook's sheets, or else the file, if it is no workbook or only its own name is a table's."""
    file = _Place(name, data)
    if not is_workbook(data):
        return [file]
    places = [_Place(name, data, sheet, is_visible) for sheet, is_visible in sheet_names(data, name).items()]
    return [file] if file.title in _BY_NAME and not any(place.title in _BY_NAME for place in places) else places


def _add_table(source: Source, place: _Place, seen: dict[str, _Place]) -> None:
    """Read the table that a place is named for. One that could be a table under a wrong name is refused."""
    layout = _BY_NAME.get(place.title)
    if layout is None:
        if meant := _probable_layout(place):
            raise unreadable(str(place), f"looks like the table {meant.name}. Give it that name, or take it out.")
        if place.sheet != ABOUT:
            source.warnings.append(f"{place} is none of the tables, and was not read.")
        return
    if layout.name in seen:
        raise unreadable(str(place), f"is the table {layout.name}, and so is {seen[layout.name]}. Keep one.")
    seen[layout.name] = place
    if not place.is_visible:
        raise unreadable(str(place), "is hidden. Show it, or delete it.")
    table = place.read(layout)
    table.gathered = defaultdict(list)
    source.tables[layout.name] = table


def _probable_layout(place: _Place) -> Layout | None:
    """Give the table that a place's name is close to, or whose header it has."""
    if close := get_close_matches(place.title, _BY_NAME, n=1, cutoff=0.8):
        return _BY_NAME[close[0]]
    with suppress(Refusal):
        for grid in sheets(place.data, str(place), only=place.sheet) if place.sheet else grids(place.data, str(place)):
            for row in islice(grid.rows, MAX_TITLE_ROWS):
                if layout := next((layout for layout in LAYOUTS if is_header(row, layout.columns)), None):
                    return layout
    return None
