"""A process that the runner started, and that must not outlive it."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from tra_portal.runner.data_dir import cannot_run

START_SECONDS = 120
STOP_SECONDS = 15
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str | Path]
    log: Path | None = None  # Without one, it writes where the runner does.
    stop_signal: signal.Signals = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    niceness: int = 0
    socket: Path | None = None  # One that it listens on, and would leave in its own way if it were killed.
    process: subprocess.Popen[bytes] = field(init=False)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        if self.socket:
            self.socket.unlink(missing_ok=True)
        with ExitStack() as stack:
            output = stack.enter_context(self.log.open("ab")) if self.log else None
            # A session of its own keeps Ctrl-C from reaching it, so that the runner can stop everything in order.
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=self._follow_parent if sys.platform == "linux" else None,
                **self.options,
            )
        if self.niceness:
            self._lower_priority()

    def run(self) -> None:
        """Start it, and wait for it to finish well."""
        with self:
            if self.process.wait():
                raise cannot_run(f"{self.name} failed.{self._last_words()}")

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            if not self.is_alive or time.monotonic() > deadline:
                raise cannot_run(f"{self.name} did not start.{self._last_words()}")
            time.sleep(0.05)

    def ask_to_stop(self) -> None:
        self.process.send_signal(self.stop_signal)

    def stop(self) -> None:
        self.ask_to_stop()
        self.reap()

    def reap(self) -> None:
        """Wait for it to end, then end whatever is left of its process group."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(STOP_SECONDS)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def _lower_priority(self) -> None:
        """Make it give way to other processes. Linux may share the processor by session, so that is lowered too."""
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self.process.pid, os.getpriority(os.PRIO_PROCESS, 0) + self.niceness)
        with suppress(OSError):
            Path(f"/proc/{self.process.pid}/autogroup").write_text(str(self.niceness))

    def _follow_parent(self) -> None:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(self.stop_signal))

    def _last_words(self) -> str:
        if self.log is None:
            return ""
        lines = self.log.read_text(errors="replace").splitlines()[-5:]
        return f" The end of {self.log}:\n" + "\n".join(lines)
