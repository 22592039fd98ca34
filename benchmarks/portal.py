"""A portal started by its real command, and the processes under it."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from email.message import Message
from http.client import HTTPConnection
from pathlib import Path
from typing import Self, TypeVar

import psutil
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from psycopg.conninfo import conninfo_to_dict

from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import ADDRESSES
from tra_portal.runner.stack import LOOPBACK

Found = TypeVar("Found")

KEYS = "signing-keys.pem"
COMMAND = [sys.executable, "-P", "-m", "tra_portal"]
# How each child of the runner is known by its command line.
PARTS = {"web": "granian", "worker": " worker ", "beat": " beat", "PostgreSQL": "bin/postgres", "Redis": "-server "}


def source_folder() -> Path:
    """Give the checkout that portals are run from: the first on PYTHONPATH, or else this one."""
    return Path(os.environ.get("PYTHONPATH", "").partition(os.pathsep)[0] or Path(__file__).parents[1])


def eventually(get: Callable[[], Found | None], what: str, seconds: float = 120, *, every: float = 0.05) -> Found:
    """Call `get` until it gives something true, and give that. Raise TimeoutError, naming `what`, after `seconds`."""
    deadline = time.monotonic() + seconds
    while not (result := get()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(every)
    return result


def attach(database_url: str, signing_keys: Path) -> None:
    """Point this process's Django at a market."""
    connection.close()
    options = conninfo_to_dict(database_url)
    connection.settings_dict["NAME"] = options.pop("dbname")
    connection.settings_dict["OPTIONS"].update(options)
    settings.SIGNING_KEYS = signing_keys
    ContentType.objects.clear_cache()


@dataclass(frozen=True, slots=True)
class Answer:
    """An HTTP response, read whole."""

    status: int
    headers: Message
    body: bytes


@dataclass
class Portal:
    """A portal run by `serve` or `demo` on a data folder. As a context manager, it is started and then stopped."""

    folder: Path
    mode: str = "serve"
    flags: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    port: int = 0  # Any free one at first, and the same one after that.
    process: subprocess.Popen[bytes] = field(init=False)

    def __enter__(self) -> Self:
        self.launch()
        try:
            self.wait()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        connection.close()
        self.process.send_signal(signal.SIGTERM)
        self.process.wait(60)

    @property
    def log(self) -> Path:
        """The file that takes the portal's output."""
        return self.folder.with_suffix(".log")

    @property
    def urls(self) -> dict[str, str]:
        """The URLs of the portal's embedded servers, with its own environment variables laid over them."""
        return {**DataDir(self.folder).read(ADDRESSES).get("urls", {}), **self.environment}

    def launch(self) -> None:
        """Start the portal's command, without waiting for it."""
        line = [*COMMAND, self.mode, "--port", str(self.port), "--data-dir", str(self.folder), *self.flags]
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                line, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env={**os.environ, **self.environment}
            )

    def wait(self) -> None:
        """Wait until the portal has started, note its port, and point this process's Django at its market."""
        output = eventually(self._output_once_started, "the portal to start")
        if address := re.search(r"http://127\.0\.0\.1:(\d+)", output):
            self.port = int(address[1])
        self.attach()

    def attach(self) -> None:
        """Point this process's Django at this portal's market."""
        attach(self.urls["DATABASE_URL"], Path(self.environment.get("TRA_SIGNING_KEYS", self.folder / KEYS)))

    def call(self, method: str, route: str, key: str, body: object = None, **headers: str) -> Answer:
        """Send a request to the API with a key, and give the answer."""
        headers |= {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
        return self.fetch(method, f"/api/v1/{route}", None if body is None else json.dumps(body), headers)

    def fetch(self, method: str, address: str, body: str | None, headers: Mapping[str, str]) -> Answer:
        """Send a request to any of the portal's addresses. Raises OSError or HTTPException if there is no answer."""
        with closing(HTTPConnection(LOOPBACK, self.port, timeout=60)) as client:
            client.request(method, address, body, headers)
            response = client.getresponse()
            return Answer(response.status, response.headers, response.read())

    def manage(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        """Run a `tra-portal` command on this market, and give its status and output."""
        environment = {**os.environ, **self.environment, "TRA_DATA_DIR": str(self.folder)}
        return subprocess.run([*COMMAND, *arguments], env=environment, capture_output=True, text=True)

    def processes(self, part: str) -> list[psutil.Process]:
        """Give the runner's children that are that part, oldest first, each followed by those under it."""
        processes = []
        for child in sorted(psutil.Process(self.process.pid).children(), key=lambda child: child.pid):
            with suppress(psutil.Error):
                if PARTS[part] in " ".join(child.cmdline()):
                    processes += [child, *child.children(recursive=True)]
        return processes

    def _output_once_started(self) -> str:
        """Give the portal's output if it has started, and nothing until then. Raise RuntimeError if it has ended."""
        output = self.log.read_text()
        if self.process.poll() is not None:
            raise RuntimeError(f"The portal did not start:\n{output}")
        return output if "Ctrl-C" in output else ""
