"""Turns a file's bytes into grids of cells, recognising the format by content."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from tra_portal.tables.grid import Cell, Grid, unreadable
from tra_portal.tables.workbooks import is_workbook, sheets

MAX_FILE_BYTES = 256 * 2**20
SEPARATORS = ",;\t|"

# Another alphabet's code page gives long runs of high bytes, and UTF-8 with a stray byte in it gives these pairs.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x9f][^\s]){3}")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_file(path: Path) -> bytes:
    """Read a file's bytes, and refuse one that cannot be opened or is too large."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as fault:
        raise unreadable(str(path), f"cannot be opened: {fault.strerror}.") from fault
    if len(data) > MAX_FILE_BYTES:
        raise unreadable(str(path), f"is larger than {MAX_FILE_BYTES // 2**20} MB.")
    return data


def grids(data: bytes, name: str) -> Iterator[Grid]:
    """Yield each way to see a file as rows: a workbook's visible sheets, or text split at each separator in turn."""
    if is_workbook(data):
        yield from sheets(data, name)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable(name, "is an old or password-protected Excel file. Save it as xlsx or CSV.")
    else:
        encoding, warning = detect_encoding(data, name)
        for separator in SEPARATORS:
            yield Grid(_split_rows(data, encoding, separator, name), separator=separator, warning=warning)


def detect_encoding(data: bytes, name: str) -> tuple[str, str]:
    """Give a text file's encoding, and a warning if it had to be assumed. Refuse a file that is empty or not text."""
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
        if encoding == "cp1252" and (not_western := _NOT_WESTERN.search(data)):
            line = data.count(b"\n", 0, not_western.start()) + 1
            raise unreadable(
                name, f"is not UTF-8, and line {line} is not Windows-1252 either. Save it as CSV in UTF-8."
            )
        if "\x00" not in text:
            assumed = f"{name} is not UTF-8, so it was read as Windows-1252. Check any accented names."
            return encoding, assumed if encoding == "cp1252" else ""
    raise unreadable(name, "is not a text or xlsx table, or is damaged. Save it as CSV in UTF-8, or as xlsx.")


def _split_rows(data: bytes, encoding: str, separator: str, name: str) -> Iterator[Sequence[Cell]]:
    """Yield a text file's rows, split into cells at one separator."""
    with io.TextIOWrapper(io.BytesIO(data.removesuffix(b"\x1a")), encoding, newline="") as text:
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
        try:
            yield from reader
        except (csv.Error, UnicodeDecodeError) as fault:
            cause = f"line {reader.line_num} cannot be read ({fault}). Look for a quotation mark that is never closed."
            raise unreadable(name, cause) from fault
