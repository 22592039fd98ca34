"""Turns a file's bytes into grids of cells, recognising the format by content."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from tra_portal.rules.refusals import Problem, Refusal

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_CELLS = 20_000_000
# A participant's upload is never larger than this, and no honest workbook so small unpacks to more than these.
SMALL_FILE_BYTES = 2**20
SMALL_UNPACKED_BYTES = 32 * 2**20
SMALL_SHEET_CELLS = 2_000_000
SEPARATORS = ",;\t|"

Cell = str | Decimal  # A Decimal is a spreadsheet's own number, whose decimal mark is never in doubt.

# Another alphabet's code page gives long runs of high bytes, and UTF-8 with a stray byte in it gives these pairs.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x9f][^\s]){3}")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CELL_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["']""")


@dataclass(frozen=True, slots=True)
class Grid:
    """One way of seeing the file as rows: a sheet of a workbook, or the text split at one separator."""

    rows: Iterator[Sequence[Cell]]
    sheet: str = ""
    separator: str = ""
    warning: str = ""


def unreadable(name: str, cause: str) -> Refusal:
    return Refusal(Problem("unreadable_file", f"{name}: {cause}", "file"))


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as fault:
        raise unreadable(str(path), f"cannot be opened: {fault.strerror}.") from fault
    if len(data) > MAX_FILE_BYTES:
        raise unreadable(str(path), f"is larger than {MAX_FILE_BYTES // 2**20} MB.")
    return data


def grids(data: bytes, name: str) -> Iterator[Grid]:
    if data.startswith(b"PK\x03\x04"):
        yield from _sheets(data, name)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable(name, "is an old or password-protected Excel file. Save it as xlsx or CSV.")
    else:
        encoding, warning = _encoding(data, name)
        for separator in SEPARATORS:
            yield Grid(_split(data, encoding, separator, name), separator=separator, warning=warning)


def _encoding(data: bytes, name: str) -> tuple[str, str]:
    """The encoding, and a warning if it had to be assumed."""
    head = data[:200]
    candidates = [encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if not candidates and head.count(0) > len(head) // 3:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in candidates or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not text.strip():
            raise unreadable(name, "is empty.")
        if encoding == "cp1252" and (found := _NOT_WESTERN.search(data)):
            line = data.count(b"\n", 0, found.start()) + 1
            raise unreadable(
                name, f"is not UTF-8, and line {line} is not Windows-1252 either. Save it as CSV in UTF-8."
            )
        if "\x00" not in text:
            assumed = f"{name} is not UTF-8, so it was read as Windows-1252. Check any accented names."
            return encoding, assumed if encoding == "cp1252" else ""
    raise unreadable(name, "is not a text or xlsx table, or is damaged. Save it as CSV in UTF-8, or as xlsx.")


def _split(data: bytes, encoding: str, separator: str, name: str) -> Iterator[Sequence[Cell]]:
    with io.TextIOWrapper(io.BytesIO(data.removesuffix(b"\x1a")), encoding, newline="") as text:
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
        try:
            yield from reader
        except (csv.Error, UnicodeDecodeError) as fault:
            cause = f"line {reader.line_num} cannot be read ({fault}). Look for a quotation mark that is never closed."
            raise unreadable(name, cause) from fault


def _sheets(data: bytes, name: str) -> Iterator[Grid]:
    try:
        _check_workbook_size(data, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            yield Grid(([_cell(value) for value in row] for row in rows), sheet=sheet)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as fault:
        raise unreadable(name, "is not an xlsx workbook, or is damaged. Save it again, as xlsx or CSV.") from fault


def _check_workbook_size(data: bytes, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away costs as much as filling it."""
    is_small = len(data) <= SMALL_FILE_BYTES
    most_bytes, most_cells = (
        (SMALL_UNPACKED_BYTES, SMALL_SHEET_CELLS) if is_small else (MAX_UNPACKED_BYTES, MAX_SHEET_CELLS)
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise unreadable(name, f"unpacks to more than {most_bytes // 2**20} MB.")
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for member in archive.infolist():
            width = height = 0
            for reference in _CELL_REFERENCE.finditer(archive.read(member)):
                width, height = max(width, _column_number(reference[1])), max(height, int(reference[2]))
            if width * height > most_cells:
                raise unreadable(name, f"has a sheet that spans more than {most_cells:,} cells.")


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
