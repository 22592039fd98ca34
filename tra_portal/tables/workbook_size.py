"""Refuses, before it is loaded, a workbook that would cost far more time or memory than its size suggests."""

import re
import zipfile

from tra_portal.tables.grid import unreadable
from tra_portal.tables.sheet_xml import filled_cells
from tra_portal.tables.zip_members import read_member

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_CELLS = 20_000_000
# No honest workbook unpacks to more bytes, or spans more cells, than these for each MB of its size.
SMALL_FILE_BYTES = 2**20
SMALL_UNPACKED_BYTES = 32 * 2**20
SMALL_SHEET_CELLS = 2_000_000
# A picture makes a file large too, so a span beyond the first MB's must be earned by cells that are there.
SPAN_PER_FILLED_CELL = 4

_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_IS_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_STRING_START = re.compile(rb"<(?:\w+:)?si[\s>]")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d{1,30})""")


def check_size(archive: zipfile.ZipFile, name: str, *, file_bytes: int) -> None:
    """Refuse a workbook that unpacks to too many bytes, or whose sheets span too many cells.

    Each sheet is loaded as a full rectangle, so one far cell costs as much as filling it.
    """
    megabytes = max(1, file_bytes / SMALL_FILE_BYTES)
    most_bytes = min(MAX_UNPACKED_BYTES, int(megabytes * SMALL_UNPACKED_BYTES))
    cells_for_size = min(MAX_SHEET_CELLS, int(megabytes * SMALL_SHEET_CELLS))
    too_large = f"unpacks to more than {most_bytes // 2**20} MB."
    if sum(member.file_size for member in archive.infolist()) > most_bytes:
        raise unreadable(name, too_large)
    archive.getinfo("xl/workbook.xml")  # Calamine also opens formats that are not measured here.
    string_bytes = _string_bytes(archive)
    longest = max(string_bytes, default=0)
    spanned = filled = text_bytes = 0
    for member in archive.infolist():
        xml = read_member(archive, member)
        filled += sum(1 for _ in _CELL_END.finditer(xml))
        most_cells = min(cells_for_size, max(SMALL_SHEET_CELLS, SPAN_PER_FILLED_CELL * filled))
        width = height = 0
        for cell in filled_cells(xml):
            width = max(width, cell.column)
            height = max(height, cell.row)
            if spanned + max(width, 1) * height > most_cells:
                raise unreadable(
                    name,
                    f"spans more than {most_cells:,} cells, out to row {height:,} and column {width:,}. "
                    "Delete what lies far from the table, or save the table as CSV.",
                )
            if string_bytes and _IS_SHARED.search(cell.attributes):
                is_known = cell.is_plain and cell.value.isdigit() and int(cell.value) < len(string_bytes)
                text_bytes += string_bytes[int(cell.value)] if is_known else longest
        spanned += width * height
        if text_bytes > most_bytes:
            raise unreadable(name, too_large)


def _string_bytes(archive: zipfile.ZipFile) -> list[int]:
    """Give the size of each shared string, which is copied into every cell that names it."""
    members = [member for member in archive.infolist() if member.filename.lower().endswith("sharedstrings.xml")]
    xml = b"".join(read_member(archive, member) for member in members)
    if len(members) > 1 or any(int(count) > len(xml) for count in _STRING_COUNT.findall(xml)):
        raise zipfile.BadZipFile
    return [len(string) for string in _STRING_START.split(xml)[1:]]
