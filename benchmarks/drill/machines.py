"""Several `serve` commands, each with a folder of its own, that share only PostgreSQL, Redis and their settings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.portal import KEYS, Portal
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import running_servers

FLAGS = {"whole": [], "web": ["--only", "web"], "work": ["--only", "worker", "--only", "scheduler"]}


@contextmanager
def several_machines(folder: Path) -> Iterator[list[Portal]]:
    """Start two web servers, two workers and two beats. Gives the web servers."""
    with machines(folder, FLAGS, {}) as portals:
        running = [sum(bool(portal.processes(part)) for portal in portals) for part in ("web", "worker", "beat")]
        assert running == [2, 2, 2], f"Web servers, workers and beats: {running}."
        yield portals[:2]


@contextmanager
def machines(
    folder: Path, flags: Mapping[str, Sequence[str]], environments: Mapping[str, Mapping[str, str]]
) -> Iterator[list[Portal]]:
    """Start several portals at once on one empty database. Their flags, and any variables of their own, are by name."""
    with ExitStack() as exits:
        servers = exits.enter_context(running_servers(DataDir(folder / "shared")))
        shared = {
            **servers.urls,
            "TRA_SIGNING_KEYS": str(folder / "shared" / KEYS),
            "TRA_PUBLIC_URL": "http://localhost",
        }
        portals = [
            Portal(folder / name, "serve", flags[name], {**shared, **environments.get(name, {})}) for name in flags
        ]
        for portal in portals:
            portal.launch()
            exits.callback(portal.stop)
        for portal in portals:
            portal.wait()
        yield portals
