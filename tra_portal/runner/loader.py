"""The runner's side of the loader: a process that loads the portal's code once, and forks the runner's children.

It only shortens a start. A child that it forks is handed over to the runner, and from then on is like any other. Where
that cannot be done, or once the loader has ended, children are started in the usual way.
"""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tra_portal.runner import linux

PYTHON = (sys.executable, "-P", "-m")  # -P keeps the current folder, which may hold anything, off the import path.
ANSWER_SECONDS = 120
_ROOM_FOR_A_COMMAND_LINE = " " * 500  # Each child writes its own over the loader's.


@dataclass
class Adopted:
    """A child that this process did not start itself, with as much of `subprocess.Popen` as the runner uses."""

    pid: int
    returncode: int | None = None

    def poll(self) -> int | None:
        """Give the exit status, or None if it is still running."""
        if self.returncode is None:
            try:
                has_ended, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # A stop signal came between an earlier call and the noting of its answer.
                has_ended, status = True, 0
            if has_ended:
                self.returncode = os.waitstatus_to_exitcode(status)
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> int:
        """Wait for it to end, and give the exit status. Raise TimeoutExpired if the time runs out first."""
        deadline = time.monotonic() + timeout
        while (status := self.poll()) is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(str(self.pid), timeout)
            time.sleep(0.02)
        return status

    def send_signal(self, number: int) -> None:
        """Send it a signal, unless it has ended."""
        if self.poll() is None:
            os.kill(self.pid, number)


class Loader:
    """Starts the loader, with the `options` of `subprocess.Popen` that its children are to have."""

    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._socket, its_socket = socket.socketpair()
        self._socket.settimeout(ANSWER_SECONDS)
        command = [*PYTHON, "tra_portal.command_line.forking", _ROOM_FOR_A_COMMAND_LINE]
        with its_socket:
            self.process = subprocess.Popen(command, stdin=its_socket.fileno(), start_new_session=True, **options)

    def fork(self, command: Sequence[str], options: dict[str, Any]) -> Adopted | None:
        """Start a command that begins with PYTHON, as a child of this process. Give None if the loader cannot."""
        if options != self._options or not linux.adopt_orphans(is_on=True):
            return None
        child = None
        try:
            with suppress(OSError, ValueError):
                self._socket.sendall(json.dumps(command).encode() + b"\n")
                child = Adopted(int(self._socket.recv(32)))
        finally:
            linux.adopt_orphans(is_on=False)
            if child is None:  # Also on a stop signal, so that it forks nothing that the runner would not know of.
                self.stop()
        return child

    def stop(self) -> None:
        """End the loader. The children that it has forked go on."""
        self._socket.close()
        self.process.kill()
        self.process.wait()
