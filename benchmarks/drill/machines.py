"""Three `serve` commands, each with a folder of its own, that share only PostgreSQL, Redis and their settings."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.portal import KEYS, Portal
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import running_servers

FLAGS = {"whole": [], "web": ["--only", "web"], "work": ["--only", "worker", "--only", "scheduler"]}


@contextmanager
def several_machines(folder: Path) -> Iterator[list[Portal]]:
    """Two web servers, two workers and two beats, started at once on an empty database. Gives the web servers."""
    with ExitStack() as exits:
        shared = exits.enter_context(running_servers(DataDir(folder / "shared")))
        environment = {
            **shared.urls,
            "TRA_SIGNING_KEYS": str(folder / "shared" / KEYS),
            "TRA_PUBLIC_URL": "http://localhost",
        }
        machines = [Portal(folder / name, "serve", flags, environment) for name, flags in FLAGS.items()]
        for machine in machines:
            machine.launch()
            exits.callback(machine.stop)
        for machine in machines:
            machine.wait()
        running = [sum(bool(each.processes(part)) for each in machines) for part in ("web", "worker", "beat")]
        assert running == [2, 2, 2], f"Web servers, workers and beats: {running}."
        yield machines[:2]
