"""A backup is a zip file: a manifest, and each table's rows in PostgreSQL's COPY text format. It holds no SQL."""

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

FORMAT = "tra-backup-1"
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 2**20
MAX_GROWTH = 200  # Times its own size that a backup may unpack to.
_CHUNK_BYTES = 2**20
# What zipfile and json raise on a bad file, which includes an unknown compression method or a password.
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, slots=True)
class Manifest:
    taken_at: str
    is_sandbox: bool
    signing_key_id: str  # Empty if the key could not be read then.
    migrations: list[str]  # As app.name.
    columns: dict[str, list[str]]  # By table.
    sequences: dict[str, int]  # The last value of each that has been used.


@dataclass(frozen=True, slots=True)
class NewBackup:
    archive: ZipFile

    def table(self, name: str) -> IO[bytes]:
        return self.archive.open(_member(name), "w", force_zip64=True)

    def describe(self, manifest: Manifest) -> None:
        self.archive.writestr(MANIFEST, json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))


@dataclass(frozen=True, slots=True)
class Backup:
    name: str
    archive: ZipFile
    manifest: Manifest

    def table(self, name: str) -> Iterator[bytes]:
        """A checksum is tested as the last piece is read."""
        try:
            with self.archive.open(_member(name)) as rows:
                while piece := rows.read(_CHUNK_BYTES):
                    yield piece
        except _DAMAGE as fault:
            raise unreadable(self.name, f"is damaged, in the table {name}.") from fault


@contextmanager
def writing_backup(path: Path) -> Iterator[NewBackup]:
    try:
        if path.exists():
            raise cannot_run(f"{path} exists, and a backup never replaces a file. Give another name.")
        with writing_private(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            yield NewBackup(archive)
    except OSError as fault:
        raise cannot_run(f"Cannot write {path}: {fault.strerror}.") from fault


@contextmanager
def reading_backup(path: Path) -> Iterator[Backup]:
    name = str(path)
    try:
        file = path.open("rb")
    except OSError as fault:
        raise unreadable(name, f"cannot be opened: {fault.strerror}.") from fault
    with file:
        try:
            archive = ZipFile(file)
            _refuse_bombs(name, archive, path.stat().st_size)
            content = json.loads(archive.read(MANIFEST))
        except _DAMAGE as fault:
            raise _not_a_backup(name) from fault
        yield Backup(name, archive, _manifest(name, content))


def _member(table: str) -> str:
    return f"tables/{table}.tsv"


def _refuse_bombs(name: str, archive: ZipFile, size: int) -> None:
    members = archive.infolist()
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
        raise _not_a_backup(name)
    if archive.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
        raise unreadable(name, f"has a manifest of more than {MAX_MANIFEST_BYTES // 2**20} MB.")
    if sum(each.file_size for each in members) > MAX_GROWTH * size:
        raise unreadable(name, f"unpacks to more than {MAX_GROWTH} times its size, which no backup does.")


def _manifest(name: str, content: Any) -> Manifest:
    if not isinstance(content, dict) or not str(found := content.pop("format", "")).startswith("tra-backup-"):
        raise _not_a_backup(name)
    if found != FORMAT:
        raise unreadable(name, f"is in the format {quoted(found)}, of a later release. Upgrade, and try again.")
    try:
        manifest = Manifest(**content)
        datetime.fromisoformat(manifest.taken_at)
        lists = [manifest.migrations, *manifest.columns.values(), [manifest.signing_key_id]]
        is_sound = (
            type(manifest.is_sandbox) is bool
            and all(type(each) is list and all(type(word) is str for word in each) for each in lists)
            and all(type(last) is int for last in manifest.sequences.values())
        )
    except (AttributeError, TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise unreadable(name, "is damaged, in its manifest.")
    return manifest


def _not_a_backup(name: str) -> Refusal:
    return unreadable(name, "was not made by `tra-portal backup`, or is damaged or cut short.")
