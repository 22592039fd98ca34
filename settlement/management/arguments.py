"""The arguments that several commands take: files, folders and dates."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tra_portal.tables.dates import read_date
from tra_portal.tables.grid import unreadable

MAX_FILES = 20_000  # Two years of hourly reports.


def add_file_arguments(parser: ArgumentParser) -> None:
    """Add the files or folders to read, and `--date` for a file that holds none."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a file, or a folder of them")
    parser.add_argument("--date", type=parse_date, dest="delivery_date", help="the day of a file that holds no date")


def files_in(given: Sequence[Path]) -> list[Path]:
    """List each file given, and everything under each folder but hidden files and spreadsheets' lock files."""
    all_files = []
    for path in given:
        if path.is_dir():
            inside = (entry for entry in sorted(path.rglob("*")) if entry.is_file())
            files = [file for file in inside if not _is_hidden(file.relative_to(path))]
        else:
            files = [path]
        if not files:
            raise unreadable(str(path), "is an empty folder.")
        all_files += files
        if len(all_files) > MAX_FILES:
            raise unreadable(str(path), f"makes more than {MAX_FILES:,} files. Give them in parts.")
    return all_files


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in path.parts)


def parse_date(text: str) -> date:
    """Read a date that is given as an argument."""
    try:
        return read_date(text, None)
    except ValueError as fault:
        raise ArgumentTypeError(str(fault)) from fault
