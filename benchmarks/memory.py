"""Peak memory, as the kernel kept it for each process."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.figures import Figure
from benchmarks.portal import PARTS, Portal

MOST_MB = 500


def measure(portal: Portal, parts: Iterable[str] = PARTS) -> Iterator[Figure]:
    """Yield, for each part of the portal, the highest peak of memory among its processes."""
    for part in parts:
        peak_mb = max(map(_peak_bytes, portal.processes(part))) / 10**6
        what = f"Peak memory of a {part} process"
        reach = f"under {MOST_MB} MB"
        yield Figure(what, f"{peak_mb:.0f} MB", reach=reach, is_met=peak_mb < MOST_MB)


def _peak_bytes(process: psutil.Process) -> int:
    """Give a process's peak resident memory. Only Linux keeps the peak. Elsewhere this is the present size."""
    with suppress(OSError, IndexError):
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())[0])
    with suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0
