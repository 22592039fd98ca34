"""Ends processes that outlived a killed runner. They would keep the next one from its port and its database."""

import time
from contextlib import suppress
from pathlib import Path

import psutil

from tra_portal.runner.data_dir import DataDir, cannot_run

MARK = "TRA_STARTED_FOR"  # In a child's environment, with the data folder as its value.
GRACE_SECONDS = 3
KILL_SECONDS = 10


def end_leftovers(data_dir: DataDir) -> None:
    """Wait briefly for an earlier run's processes to end, kill those that do not, and remove a stale pid file.

    The caller holds the folder's lock, so no living runner owns them. Killing is safe: all work is in transactions.
    """
    start = time.monotonic()
    while leftovers := [process for process in psutil.process_iter() if _is_left_over(process, data_dir)]:
        waited = time.monotonic() - start
        if waited > GRACE_SECONDS + KILL_SECONDS:
            raise cannot_run(f"Process {leftovers[0].pid}, from an earlier run on {data_dir.path}, will not end.")
        for process in leftovers if waited > GRACE_SECONDS else ():
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.1)
    _remove_if_stale(data_dir.postgres / "postmaster.pid")


def _is_left_over(process: psutil.Process, data_dir: DataDir) -> bool:
    """Say whether a process was started for this data folder.

    The servers write their status over their environment, so they are known by the folder that they work in.
    """
    homes = {"postgres": data_dir.postgres, "valkey-server": data_dir.path, "redis-server": data_dir.path}
    try:
        if home := homes.get(process.name()):
            return process.cwd() == str(home)
        return process.environ().get(MARK) == str(data_dir.path)
    except (psutil.Error, OSError):
        return False


def _remove_if_stale(pid_file: Path) -> None:
    """Delete PostgreSQL's pid file, unless the process that it names is a living PostgreSQL.

    PostgreSQL takes any process with that id for itself, though after a reboot it is another program.
    """
    with suppress(OSError, ValueError, psutil.Error):
        process = psutil.Process(int(pid_file.read_text().partition("\n")[0]))
        if process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE:
            return
    with suppress(OSError):
        pid_file.unlink()
