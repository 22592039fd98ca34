"""A process that the runner started, and that must not outlive it."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

from tra_portal.runner import linux
from tra_portal.runner.data_dir import cannot_run
from tra_portal.runner.loader import Adopted, Loader

START_SECONDS = 120
STOP_SECONDS = 15


@dataclass
class Child:
    """A process to run under the runner. As a context manager, it is started on entry and stopped on exit."""

    name: str
    command: Sequence[str | Path]
    log: Path | None = None  # Without one, it writes where the runner does.
    stop_signal: signal.Signals = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    niceness: int = 0
    socket: Path | None = None  # One that it listens on, and would leave in its own way if it were killed.
    loader: Loader | None = None  # If given, it forks the process, which must then have no `log` and stop on SIGTERM.
    process: subprocess.Popen[bytes] | Adopted = field(init=False)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start the process, without waiting for it to be ready."""
        if self.socket:
            self.socket.unlink(missing_ok=True)
        forked = self.loader.fork(list(map(str, self.command)), self.options) if self.loader else None
        self.process = forked or self._launch()
        if self.niceness:
            self._lower_priority()

    def run(self) -> None:
        """Start the process and wait for it to end. Refuse to go on if it fails."""
        with self:
            self.finish()

    def finish(self) -> None:
        """Wait for the process to end. Refuse to go on if it fails."""
        if self.process.wait():
            raise cannot_run(f"{self.name} failed.{self._log_tail()}")

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        """Wait until the process is ready. Refuse to go on if it dies first, or takes too long."""
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            if not self.is_alive or time.monotonic() > deadline:
                raise cannot_run(f"{self.name} did not start.{self._log_tail()}")
            time.sleep(0.05)

    def give_way(self, niceness: int) -> None:
        """Lower the priority of the process and of those under it, now and whenever it is started again."""
        self.niceness = niceness
        if niceness:
            self._lower_priority()

    def ask_to_stop(self) -> None:
        """Send the process its stop signal, without waiting."""
        self.process.send_signal(self.stop_signal)

    def stop(self) -> None:
        """Ask the process to stop and wait for it, killing it if it takes too long."""
        self.ask_to_stop()
        self.reap()

    def reap(self) -> None:
        """Wait a while for the process to end, then kill whatever is left of its process group."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(STOP_SECONDS)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def _launch(self) -> subprocess.Popen[bytes]:
        with ExitStack() as stack:
            output = stack.enter_context(self.log.open("ab")) if self.log else None
            # A session of its own keeps Ctrl-C from reaching it, so that the runner can stop everything in order.
            return subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=partial(linux.stop_with_parent, self.stop_signal) if sys.platform == "linux" else None,
                **self.options,
            )

    def _lower_priority(self) -> None:
        """Make it give way to other processes. Linux may share the processor by session, so that is lowered too."""
        with suppress(OSError):
            os.setpriority(os.PRIO_PGRP, self.process.pid, os.getpriority(os.PRIO_PROCESS, 0) + self.niceness)
        with suppress(OSError):
            Path(f"/proc/{self.process.pid}/autogroup").write_text(str(self.niceness))

    def _log_tail(self) -> str:
        """Give the last lines of the process's log, as the end of an error message."""
        if self.log is None:
            return ""
        lines = self.log.read_text(errors="replace").splitlines()[-5:]
        return f" The end of {self.log}:\n" + "\n".join(lines)
