"""The visible sheets of an xlsx workbook, as grids."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain, repeat
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import ParseError, fromstring
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from tra_portal.tables import sheet_xml
from tra_portal.tables.grid import Cell, Grid, unreadable
from tra_portal.tables.workbook_size import check_size

MAX_INDEX_BYTES = 2**20

_STYLES = "xl/styles.xml"
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, LookupError, ParseError)


def is_workbook(data: bytes) -> bool:
    """Say whether a file starts as an xlsx workbook does."""
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes, name: str, *, only: str = "") -> Iterator[Grid]:
    """Yield a grid for each visible sheet of a workbook, or for `only` one. Refuse one that is damaged or too large."""
    with _opened(data, name) as archive:
        index = _parse_index(archive, "xl/workbook.xml")
        members = _visible_sheets(index, _parse_index(archive, "xl/_rels/workbook.xml.rels"))
        awaits_calculation = any(
            settings.get("fullCalcOnLoad") in ("1", "true") for settings in index.iterfind("{*}calcPr")
        )
        units = sheet_xml.other_units(archive.read(_STYLES)) if _STYLES in archive.namelist() else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in [only] if only else members:
            xml = archive.read(members[sheet])
            texts = sheet_xml.misleading_cells(xml, units, awaits_calculation=awaits_calculation)
            yield Grid(
                _rows(workbook.get_sheet_by_name(sheet), texts),
                sheet=sheet,
                hidden_rows=sheet_xml.hidden_rows(xml),
                hidden_columns=sheet_xml.hidden_columns(xml),
            )


def sheet_names(data: bytes, name: str) -> dict[str, bool]:
    """Give the name of each of a workbook's sheets, and whether it is visible."""
    with _opened(data, name) as archive:
        listed = _parse_index(archive, "xl/workbook.xml").iterfind(".//{*}sheet")
        return {sheet.attrib["name"]: sheet.get("state", "visible") == "visible" for sheet in listed}


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    """Open a workbook that is not too large, and turn any sign of damage in the block into a refusal."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(archive, name, file_bytes=len(data))
            yield archive
    except _DAMAGE as fault:
        raise unreadable(name, "is not an xlsx workbook, or is damaged. Save it again, as xlsx or CSV.") from fault


def _parse_index(archive: zipfile.ZipFile, member: str) -> Element:
    """Parse one of the small XML files that list a workbook's parts. A large one counts as damage."""
    if archive.getinfo(member).file_size > MAX_INDEX_BYTES:
        raise zipfile.BadZipFile
    root: Element = fromstring(archive.read(member))
    return root


def _visible_sheets(workbook: Element, relations: Element) -> dict[str, str]:
    """Give the member of the archive that holds each visible sheet, by the sheet's name."""
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    members = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        attributes = {key.rpartition("}")[2]: value for key, value in sheet.attrib.items()}
        if attributes.get("state", "visible") == "visible":
            target = targets[attributes["id"]]
            members[attributes["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    if len(set(members.values())) < len(members):
        raise zipfile.BadZipFile  # Its size was measured once, and it would be loaded many times.
    return members


def _rows(sheet: CalamineSheet, texts: Mapping[int, Mapping[int, str]]) -> Iterator[Sequence[Cell]]:
    """Yield the rows from the first, one at a time, with `texts` in place of the values at their rows and columns."""
    height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
    rows_below: Iterator[list] = repeat([], max(texts, default=0) - height)
    for number, values in enumerate(chain(sheet.iter_rows(), rows_below), start=1):
        row: list[Cell] = []
        if values.count("") < len(values):
            row += [""] * (width - len(values))  # Calamine leaves out empty columns on the left.
            row += [value if isinstance(value, str) else _as_cell(value) for value in values]
        if number in texts:
            row += [""] * (max(texts[number]) - len(row))
            for column, text in texts[number].items():
                if column > 0:
                    row[column - 1] = text
        yield row


def _as_cell(value: object) -> Cell:
    """Turn a value from calamine into a cell: a Decimal for a number, and text for all else."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return Decimal(f"{value:.15g}")  # What the spreadsheet shows: it keeps 15 digits.
    if isinstance(value, datetime):
        # A spreadsheet stores time as a float, in which 10:00:01 can come back as 10:00:00.9999.
        return (value + timedelta(microseconds=500)).isoformat(timespec="milliseconds")
    return value.isoformat() if isinstance(value, date) else str(value)
