"""The visible sheets of an xlsx workbook, as grids."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal

from defusedxml.ElementTree import ParseError, fromstring
from python_calamine import CalamineError, CalamineWorkbook

from tra_portal.tables.grid import Cell, Grid, unreadable

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_CELLS = 20_000_000
MAX_INDEX_BYTES = 2**20
# A participant's upload is never larger than this, and no honest workbook so small unpacks to more than these.
SMALL_FILE_BYTES = 2**20
SMALL_UNPACKED_BYTES = 32 * 2**20
SMALL_SHEET_CELLS = 2_000_000

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,20})(\d{1,100})["']""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:(row)|c)(?=[\s/>])([^<>]*)>(?:<v>(\d{1,9})</v></c>)?")
_IS_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_STRING_START = re.compile(rb"<(?:\w+:)?si[\s>]")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d{1,30})""")
_CELL = re.compile(
    rb"<(?:\w+:)?c(?P<attributes>\s[^<>]*)>\s*"
    rb"(?P<formula><(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)
_MAY_HAVE_FAULTS = re.compile(rb'[<:]f[ >/]|\bt="e"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d{1,10})"')
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, ParseError)


def sheets(data: bytes, name: str) -> Iterator[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(archive, name, is_small=len(data) <= SMALL_FILE_BYTES)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
            for sheet, member in _visible_sheets(archive):
                values = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                xml = archive.read(member)
                for row, column, text in _faults(xml):
                    values += [[] for _ in range(row - len(values))]
                    values[row - 1] += [""] * (column - len(values[row - 1]))
                    values[row - 1][column - 1] = text
                hidden = {int(number) for number in _HIDDEN_ROW.findall(xml)}
                yield Grid(([_cell(value) for value in row] for row in values), sheet=sheet, hidden_rows=hidden)
    except _DAMAGE as fault:
        raise unreadable(name, "is not an xlsx workbook, or is damaged. Save it again, as xlsx or CSV.") from fault


def _visible_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each one's name, and its member of the archive."""
    indexes = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if any(archive.getinfo(member).file_size > MAX_INDEX_BYTES for member in indexes):
        raise zipfile.BadZipFile
    workbook, relations = (fromstring(archive.read(member)) for member in indexes)
    targets = {each.attrib["Id"]: each.attrib["Target"] for each in relations}
    for sheet in workbook.iterfind(".//{*}sheet"):
        attributes = {key.rpartition("}")[2]: value for key, value in sheet.attrib.items()}
        if attributes.get("state", "visible") == "visible":
            target = targets[attributes["id"]]
            yield attributes["name"], target[1:] if target.startswith("/") else f"xl/{target}"


def _faults(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Errors, and formulas that were never calculated, by row and column. Calamine gives both as empty cells."""
    for cell in _CELL.finditer(xml) if _MAY_HAVE_FAULTS.search(xml) else ():
        is_uncalculated = cell["formula"] and not cell["value"] and b't="str"' not in cell["attributes"]
        if is_uncalculated or b't="e"' in cell["attributes"]:
            reference = _REFERENCE.search(cell["attributes"])
            if reference is None or not (reference[1] and int(reference[2])):
                raise zipfile.BadZipFile
            text = (cell["value"] or b"a formula that was never calculated").decode()
            yield int(reference[2]), _column_number(reference[1]), text


def _check_size(archive: zipfile.ZipFile, name: str, *, is_small: bool) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away costs as much as filling it."""
    most_bytes, most_cells = (
        (SMALL_UNPACKED_BYTES, SMALL_SHEET_CELLS) if is_small else (MAX_UNPACKED_BYTES, MAX_SHEET_CELLS)
    )
    if sum(member.file_size for member in archive.infolist()) > most_bytes:
        raise unreadable(name, f"unpacks to more than {most_bytes // 2**20} MB.")
    archive.getinfo("xl/workbook.xml")  # Calamine also opens formats that are not measured here.
    string_bytes = _string_bytes(archive)
    for member in archive.infolist():
        cells, text_bytes = _extent(archive.read(member), string_bytes)
        if cells > most_cells:
            raise unreadable(name, f"has a sheet that spans more than {most_cells:,} cells.")
        if text_bytes > most_bytes:
            raise unreadable(name, f"unpacks to more than {most_bytes // 2**20} MB.")


def _string_bytes(archive: zipfile.ZipFile) -> list[int]:
    """The size of each shared string, which is copied into every cell that names it."""
    members = [each for each in archive.namelist() if each.lower().replace("\\", "/").endswith("sharedstrings.xml")]
    xml = b"".join(map(archive.read, members))
    if len(members) > 1 or any(int(count) > len(xml) for count in _STRING_COUNT.findall(xml)):
        raise zipfile.BadZipFile
    return [len(each) for each in _STRING_START.split(xml)[1:]]


def _extent(xml: bytes, string_bytes: list[int]) -> tuple[int, int]:
    """The cells in a sheet's rectangle, and the text in them. A row or cell with no reference follows the last."""
    row = column = width = height = text_bytes = 0
    longest = max(string_bytes, default=0)
    for is_row, attributes, value in (tag.groups(b"") for tag in _ROW_OR_CELL.finditer(xml)):
        reference = _REFERENCE.search(attributes)
        if is_row:
            row, column = int(reference[2]) if reference else row + 1, 0
            continue
        column = _column_number(reference[1]) if reference else column + 1
        width, height = max(width, column), max(height, int(reference[2]) if reference else row)
        if string_bytes and _IS_SHARED.search(attributes):
            is_plain = value.isdigit() and int(value) < len(string_bytes)
            text_bytes += string_bytes[int(value)] if is_plain else longest
    return width * height, text_bytes


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return Decimal(f"{value:.15g}")  # What the spreadsheet shows: it keeps 15 digits.
    if isinstance(value, datetime):
        # A spreadsheet stores time as a float, in which 10:00:01 can come back as 10:00:00.9999.
        return (value + timedelta(microseconds=500)).isoformat(timespec="milliseconds")
    return value.isoformat() if isinstance(value, date) else str(value)
