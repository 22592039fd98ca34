"""Settings of a process that only Linux has."""

import ctypes
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_ARGUMENT_BOUNDS = slice(45, 47)  # Fields 48 and 49 of proc_pid_stat(5), counted from the one after the name.


def stop_with_parent(stop_signal: signal.Signals) -> None:
    """Have this process sent a signal when its parent dies."""
    _prctl(_PR_SET_PDEATHSIG, stop_signal)


def adopt_orphans(*, is_on: bool) -> bool:
    """Start or stop making this process the parent of its descendants whose own parents end. Say if that was done."""
    return _prctl(_PR_SET_CHILD_SUBREAPER, is_on)


def show_command(command: Sequence[str]) -> None:
    """Have `ps` show this process under another command line, which is cut to the length of its own."""
    with suppress(OSError, ValueError), Path("/proc/self/mem").open("r+b", buffering=0) as memory:
        fields = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()
        start, end = map(int, fields[_ARGUMENT_BOUNDS])
        line = b"\0".join(map(os.fsencode, command))[: end - start - 1]
        memory.seek(start)
        memory.write(line.ljust(end - start, b"\0"))


def _prctl(option: int, value: int) -> bool:
    """Set an option of this process. Say if that was done, which on other systems it never is."""
    return sys.platform == "linux" and not ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)
