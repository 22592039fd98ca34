"""Writes and reads backup files.

A backup is a zip file: a manifest, and each table's rows in PostgreSQL's COPY text format. It holds no SQL.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from tra_portal.rules.refusals import Refusal, quoted
from tra_portal.runner.data_dir import cannot_run
from tra_portal.runner.private_files import writing_private
from tra_portal.tables.grid import unreadable
from tra_portal.tables.zip_members import read_member

FORMAT = "tra-backup-1"
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 2**20
MAX_GROWTH = 200  # Times its own size that a backup may unpack to.
_CHUNK_BYTES = 2**20
# What zipfile and json raise on a bad file, which includes an unknown compression method or a password.
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, slots=True)
class Manifest:
    """A backup's account of itself: when it was taken, of what kind of market, and with what schema."""

    taken_at: str
    is_sandbox: bool
    signing_key_id: str  # Empty if the key could not be read then.
    migrations: list[str]  # As app.name.
    columns: dict[str, list[str]]  # By table.
    sequences: dict[str, int]  # The last value of each that has been used.


@dataclass(frozen=True, slots=True)
class NewBackup:
    """A backup file that is being written."""

    archive: ZipFile

    def table(self, name: str) -> IO[bytes]:
        """Open the member of the archive to which a table's rows are to be written."""
        return self.archive.open(_member_name(name), "w", force_zip64=True)

    def describe(self, manifest: Manifest) -> None:
        """Write the backup's manifest."""
        self.archive.writestr(MANIFEST, json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))


@dataclass(frozen=True, slots=True)
class Backup:
    """A backup file that is open for reading."""

    name: str
    archive: ZipFile
    manifest: Manifest

    def table(self, name: str) -> Iterator[bytes]:
        """Yield a table's rows in pieces, and refuse if they are damaged.

        A checksum is tested as the last piece is read.
        """
        try:
            with self.archive.open(_member_name(name)) as rows:
                while piece := rows.read(_CHUNK_BYTES):
                    yield piece
        except _DAMAGE as fault:
            raise unreadable(self.name, f"is damaged, in the table {name}.") from fault


@contextmanager
def writing_backup(path: Path) -> Iterator[NewBackup]:
    """Open a new backup file, which appears only if the block ends well. It never replaces a file."""
    try:
        if path.exists():
            raise cannot_run(f"{path} exists, and a backup never replaces a file. Give another name.")
        with writing_private(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            yield NewBackup(archive)
    except OSError as fault:
        raise cannot_run(f"Cannot write {path}: {fault.strerror}.") from fault


@contextmanager
def reading_backup(path: Path) -> Iterator[Backup]:
    """Open a backup file and read its manifest. Refuse a file that is damaged, too large unpacked, or no backup."""
    name = str(path)
    try:
        file = path.open("rb")
    except OSError as fault:
        raise unreadable(name, f"cannot be opened: {fault.strerror}.") from fault
    with file:
        try:
            archive = ZipFile(file)
            _refuse_bombs(name, archive, path.stat().st_size)
            content = json.loads(read_member(archive, archive.getinfo(MANIFEST)))
        except _DAMAGE as fault:
            raise _not_a_backup(name) from fault
        yield Backup(name, archive, _parse_manifest(name, content))


def _member_name(table: str) -> str:
    """Give the name under which a table's rows are kept in the archive."""
    return f"tables/{table}.tsv"


def _refuse_bombs(name: str, archive: ZipFile, size: int) -> None:
    """Refuse an archive that would unpack to far more than its size, or that is compressed as no backup is."""
    members = archive.infolist()
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise _not_a_backup(name)
    if archive.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
        raise unreadable(name, f"has a manifest of more than {MAX_MANIFEST_BYTES // 2**20} MB.")
    if sum(member.file_size for member in members) > MAX_GROWTH * size:
        raise unreadable(name, f"unpacks to more than {MAX_GROWTH} times its size, which no backup does.")


def _parse_manifest(name: str, content: Any) -> Manifest:
    """Make a Manifest of a backup's JSON. Refuse another format, or a field of the wrong type."""
    file_format = content.pop("format", "") if isinstance(content, dict) else ""
    if not str(file_format).startswith("tra-backup-"):
        raise _not_a_backup(name)
    if file_format != FORMAT:
        raise unreadable(name, f"is in the format {quoted(file_format)}, of a later release. Upgrade, and try again.")
    try:
        manifest = Manifest(**content)
        datetime.fromisoformat(manifest.taken_at)
        word_lists = [manifest.migrations, *manifest.columns.values(), [manifest.signing_key_id]]
        is_sound = (
            type(manifest.is_sandbox) is bool
            and all(type(words) is list and all(type(word) is str for word in words) for words in word_lists)
            and all(type(last) is int for last in manifest.sequences.values())
        )
    except (AttributeError, TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise unreadable(name, "is damaged, in its manifest.")
    return manifest


def _not_a_backup(name: str) -> Refusal:
    return unreadable(name, "was not made by `tra-portal backup`, or is damaged or cut short.")
