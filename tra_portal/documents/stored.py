"""Keeps public files that can never change, so that each is built once on each machine."""

import fcntl
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import IO

from django.conf import settings
from django.http import HttpResponseBase, StreamingHttpResponse

from tra_portal.runner.private_files import writing_private

FOLDER = "exports"
MOST_BYTES = 2**30  # Past it, the files that were read longest ago are deleted.
_RELEASE = version("tra-portal")
_HEADERS = ("Content-Type", "Content-Disposition")


class StoredResponse(StreamingHttpResponse):
    """A response whose body is a kept file. It is opened only if it is read: `serve` sends it by its path."""

    def __init__(self, path: Path, headers: dict[str, str]) -> None:
        filled_headers = {name: value for name, value in headers.items() if value}
        super().__init__(self._pieces(), headers=filled_headers | {"Content-Length": str(path.stat().st_size)})
        self.path = path

    def _pieces(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            while piece := file.read(2**16):
                yield piece


def built_once(key: object, build: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    """Give the response that is kept under `key`, building it first if need be. Others who ask meanwhile wait."""
    name = sha256(repr((_RELEASE, key)).encode()).hexdigest()
    path = Path(settings.DATA_DIR).absolute() / FOLDER / name
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.with_suffix(".headers").open("a+") as headers:
            fcntl.flock(headers, fcntl.LOCK_EX)
            if not path.exists():
                _store(build(), path, headers)
                _make_room(path.parent)
            os.utime(path)
            headers.seek(0)
            return StoredResponse(path, dict(zip(_HEADERS, headers.read().split("\n"), strict=True)))
    except OSError:  # The folder is full or read-only, which is no reason to refuse.
        return build()


def forget_all() -> None:
    """Delete every kept file. After an upgrade or a restore, the same key may stand for another file."""
    shutil.rmtree(Path(settings.DATA_DIR) / FOLDER, ignore_errors=True)


def _store(response: HttpResponseBase, path: Path, headers: IO[str]) -> None:
    """Write a response's body to `path`, and its content type and disposition to the open `headers` file."""
    headers.truncate(0)
    headers.write("\n".join(response.headers.get(name, "") for name in _HEADERS))
    headers.flush()
    with writing_private(path) as file:
        file.writelines(response)


def _make_room(folder: Path) -> None:
    """Delete the kept files that were read longest ago, until the rest fit in MOST_BYTES."""
    kept_files = []
    for path in folder.glob("[!.]*"):
        with suppress(FileNotFoundError):
            status = path.stat()
            if not path.suffix:
                kept_files.append((status.st_mtime, status.st_size, path))
    total_bytes = 0
    for _, size, path in sorted(kept_files, reverse=True):
        total_bytes += size
        if total_bytes > MOST_BYTES:
            path.unlink(missing_ok=True)
