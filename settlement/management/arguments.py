"""What `value` and `import_market_data` both take."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tra_portal.tables.dates import read_date
from tra_portal.tables.grid import unreadable

MAX_FILES = 20_000  # Two years of hourly reports.


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a file, or a folder of them")
    parser.add_argument("--date", type=_date, dest="delivery_date", help="the day of a file that holds no date")


def files_in(given: Sequence[Path]) -> list[Path]:
    """Each file, and everything under each folder but hidden files and spreadsheets' lock files."""
    found = []
    for path in given:
        inside = (each for each in sorted(path.rglob("*")) if each.is_file()) if path.is_dir() else None
        files = [path] if inside is None else [each for each in inside if not _is_hidden(each.relative_to(path))]
        if not files:
            raise unreadable(str(path), "is an empty folder.")
        found += files
        if len(found) > MAX_FILES:
            raise unreadable(str(path), f"makes more than {MAX_FILES:,} files. Give them in parts.")
    return found


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in path.parts)


def _date(text: str) -> date:
    try:
        return read_date(text, None)
    except ValueError as fault:
        raise ArgumentTypeError(str(fault)) from fault
