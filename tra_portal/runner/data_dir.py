"""The folder that holds one market: its database, its secrets, and the addresses of its running servers."""

import fcntl
import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.runner.private_files import writing_private

DEFAULT = "tra-data"
DEMO_DEFAULT = "tra-demo"


class InUse(Refusal):
    """Refused because another process is running this data folder's servers."""


def cannot_run(detail: str) -> Refusal:
    """Make the refusal with which a command says why it cannot go on."""
    return Refusal(Problem("cannot_run", detail))


@dataclass(frozen=True)
class DataDir:
    """A market's data folder, which need not exist yet."""

    path: Path

    @classmethod
    def choose(cls, given: str | None = None, *, default: str = DEFAULT) -> "DataDir":
        """Choose the folder that was given, or else TRA_DATA_DIR, or else the default."""
        return cls(Path(given or os.environ.get("TRA_DATA_DIR") or default).expanduser().resolve())

    @property
    def postgres(self) -> Path:
        """The folder of the embedded PostgreSQL's cluster."""
        return self.path / "postgres"

    def create(self) -> None:
        """Make the folder, its logs' folder and its lock file, where they are missing."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.path / "logs").mkdir(mode=0o700, exist_ok=True)
            (self.path / "lock").touch()
        except OSError as fault:
            raise cannot_run(f"Cannot use {self.path} as the data folder: {fault.strerror}.") from fault

    def log(self, name: str) -> Path:
        """Give the path of the log with this name."""
        return self.path / "logs" / f"{name}.log"

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Hold the folder's lock for the block, or raise InUse.

        Whoever runs this folder's servers holds it. The system lets go of it however that process ends.
        """
        self.create()
        with (self.path / "lock").open("w") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InUse(Problem("in_use", f"The portal is already running on {self.path}.")) from None
            yield

    def secret_key(self) -> str:
        """Give the market's Django secret key, making and saving one if there is none."""
        if not (key := self.read("secrets.json").get("secret_key")):
            key = secrets.token_urlsafe(50)
            self.write("secrets.json", {"secret_key": key})
        return str(key)

    def read(self, name: str) -> dict[str, Any]:
        """Read one of the folder's JSON files. A missing one is read as empty."""
        try:
            return dict(json.loads((self.path / name).read_text()))
        except FileNotFoundError:
            return {}
        except ValueError as fault:
            raise cannot_run(f"{self.path / name} is damaged. Delete it, and it will be made again.") from fault

    def write(self, name: str, content: dict[str, Any]) -> None:
        """Write a JSON file in the folder, whole or not at all, for only its owner to read."""
        with writing_private(self.path / name) as file:
            file.write(f"{json.dumps(content, indent=2)}\n".encode())

    def remove(self, name: str) -> None:
        """Delete one of the folder's files, if it is there."""
        (self.path / name).unlink(missing_ok=True)
