"""The whole portal under one supervisor: servers, migrations, web, worker and scheduler."""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from types import FrameType
from typing import Any

from rich.console import Console

from tra_portal.runner import web
from tra_portal.runner.child import Child
from tra_portal.runner.data_dir import DataDir, cannot_run
from tra_portal.runner.leftovers import MARK
from tra_portal.runner.loader import PYTHON, Loader
from tra_portal.runner.servers import Servers, holds_sandbox, planned_servers, redis_fault, started
from tra_portal.serving import lanes
from tra_portal.serving.unix import UnixConnection

logger = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
# These two were released. The lanes now hold the figures.
WEB_PROCESSES = lanes.FRONT_PROCESSES
WEB_THREADS = lanes.BIDS.threads
QUEUES = ("clearing", "market", "mail")  # Each runs one task at a time, so a process apiece keeps them apart.
PARTS = ("web", "worker", "scheduler")
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Stop(BaseException):
    """Raised by a stop signal, to unwind the runner."""


@dataclass
class Stack:
    """A market on which the runner starts and supervises the servers and the portal's processes."""

    data_dir: DataDir
    host: str
    port: int
    environment: dict[str, str]
    children: list[Child]
    console: Console
    exits: ExitStack
    servers: Servers = field(init=False)
    was_sandbox: bool = field(init=False, default=False)  # Whether the database was one before this start.
    _loader: Loader | None = field(init=False, default=None)

    @property
    def url(self) -> str:
        """The address at which users reach the portal."""
        return os.environ.get("TRA_PUBLIC_URL") or f"http://{LOOPBACK}:{self.port}"

    def start_and_prepare(self) -> None:
        """Start the servers, migrate the database, and check that it is safe to go on."""
        web.allow_many_connections()
        if sys.platform == "linux":
            self._loader = Loader(self._python_options())
            self.exits.callback(self._loader.stop)
        with self.console.status("Starting PostgreSQL and Redis"):
            self.exits.enter_context(started(self.servers, self.data_dir))
        self.children += self.servers.children
        self.console.print(f"Using {self.servers}.")
        is_sandbox = holds_sandbox(self.servers.urls["DATABASE_URL"])
        _refuse_wrong_mode(is_sandbox, sandbox=self.environment["TRA_SANDBOX"] == "1")
        self.was_sandbox = bool(is_sandbox)
        if fault := redis_fault(self.servers.urls["REDIS_URL"]):
            self.console.print(
                f"Redis is not answering: {fault}\nBids are taken without it, but nothing clears until it is."
            )
        with self.console.status("Preparing the database"):
            self.manage("Preparing the market", "prepare")

    def manage(self, name: str, *arguments: str) -> None:
        """Run a management command to its end."""
        self._python_child(name, "tra_portal", *arguments).run()

    def start_portal(self, parts: Collection[str] = PARTS, *, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Start those parts of the portal, and wait for the web servers. `meanwhile` is called before the wait."""
        web_servers = self._web_servers() if "web" in parts else []
        children = [server for server, _, _ in web_servers]
        celery = ("celery", "--quiet", "--app", "tra_portal.celery")
        if "worker" in parts:
            names = [*QUEUES, *(["fetch"] if os.environ.get("TRA_REPORTS_URL") else [])]
            queues = ("--queues", ",".join(names), "--concurrency", str(len(names)))
            alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
            children.append(self._python_child("The worker", *celery, "worker", *queues, *alone))
        if "scheduler" in parts:
            children.append(self._python_child("The scheduler", *celery, "beat"))

        running: list[Child] = []
        self.exits.callback(_stop_together, running)
        for child in children:
            child.start()
            running.append(child)
        meanwhile()
        if self._loader:
            self._loader.stop()
        with self.console.status("Starting the web server"):
            for server, connection, niceness in web_servers:
                server.wait_until(partial(web.is_answering, connection))
                server.give_way(niceness)  # Only now: on a busy machine, it would hardly get a turn in which to load.
        self.children += running

    def supervise(self) -> None:
        """Restart any process that ends, until a signal says stop."""
        while True:
            time.sleep(1)
            for child in self.children:
                if not child.is_alive:
                    logger.warning("%s ended with status %s. Starting it again.", child.name, child.process.returncode)
                    child.reap()
                    child.start()

    def _python_child(self, name: str, *arguments: str) -> Child:
        """Give a child, not yet started, that runs a Python module in the market's environment."""
        return Child(name, [*PYTHON, *arguments], options=self._python_options(), loader=self._loader)

    def _python_options(self) -> dict[str, Any]:
        """Give the options of `subprocess.Popen` that put a process in the market's folder and environment."""
        return {"env": {**self.environment, MARK: str(self.data_dir.path)}, "cwd": self.data_dir.path}

    def _web_servers(self) -> list[tuple[Child, HTTPConnection, int]]:
        """Give each web server, not yet started, a connection by which to ask if it has loaded, and its niceness."""
        sockets = Path(self.environment[lanes.SOCKETS_VARIABLE])
        sockets.mkdir(mode=0o700)
        (sockets / lanes.SPOOL_FOLDER).mkdir()
        front = self._python_child("The web server", *web.front_arguments(self.host, self.port))
        address = LOOPBACK if self.host == "0.0.0.0" else self.host
        servers = [(front, HTTPConnection(address, self.port, timeout=5), 0)]
        for lane in lanes.BACK_LANES:
            back = self._python_child(f"The web server for {lane.name}", *web.back_arguments(lane, sockets))
            back.socket = sockets / lane.name
            servers.append((back, UnixConnection(back.socket, timeout=5), lane.niceness))
        return servers


@contextmanager
def migrated_stack(data_dir: DataDir, *, host: str, port: int, sandbox: bool) -> Iterator[Stack]:
    """Give a `planned_stack` whose servers are up and whose database is migrated, on which to start the portal."""
    has_begun = False
    with planned_stack(data_dir, host=host, port=port, sandbox=sandbox) as stack:
        stack.start_and_prepare()
        has_begun = True
        yield stack
    if not has_begun:
        sys.exit(0)


@contextmanager
def planned_stack(data_dir: DataDir, *, host: str, port: int, sandbox: bool) -> Iterator[Stack]:
    """Take the data folder for the block, and give a Stack on which nothing is started yet.

    SIGINT or SIGTERM leaves the block quietly, stopping all that was started. Before the block, it ends the program.
    """
    console = Console(highlight=False, markup=False, soft_wrap=True)
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup keeps its meaning.
            signal.signal(number, _raise_stop)

    has_begun = False
    with suppress(_Stop), ExitStack() as exits:
        servers = exits.enter_context(planned_servers(data_dir))
        port = _free_port(host, port)
        environment = {**os.environ, **market_environment(data_dir, servers.urls, sandbox=sandbox)}
        environment[lanes.SOCKETS_VARIABLE] = str(servers.run_dir / "web")
        environment.setdefault("TRA_PUBLIC_URL", f"http://{LOOPBACK}:{port}")
        stack = Stack(data_dir, host, port, environment, [], console, exits)
        stack.servers = servers
        has_begun = True
        yield stack
    with suppress(OSError):  # The terminal may be gone.
        console.print("Stopped." if "DATABASE_URL" in os.environ else f"Stopped. The data stays in {data_dir.path}")
    if not has_begun:
        sys.exit(0)


def market_environment(data_dir: DataDir, urls: dict[str, str], *, sandbox: bool) -> dict[str, str]:
    """Give the environment variables by which settings.py finds a market."""
    keys = os.environ.get("TRA_SIGNING_KEYS")
    return {
        **urls,
        **({"TRA_SIGNING_KEYS": str(Path(keys).absolute())} if keys else {}),  # Children work in another folder.
        "TRA_DATA_DIR": str(data_dir.path),
        "TRA_SECRET_KEY": os.environ.get("TRA_SECRET_KEY") or data_dir.secret_key(),
        "TRA_SANDBOX": "1" if sandbox else "0",
    }


def _refuse_wrong_mode(is_sandbox: bool | None, *, sandbox: bool) -> None:
    """Refuse to run a sandbox's database as a real market, or a real market's as a sandbox."""
    if is_sandbox is True and not sandbox:
        raise cannot_run("This database is a sandbox, with sample logins. Run `demo` on it, or give `serve` another.")
    if is_sandbox is False and sandbox:
        raise cannot_run("This database holds a real market. Run `serve` on it, or give `demo` another.")


def _free_port(host: str, port: int) -> int:
    """Give the port to listen on, and refuse one that cannot be had. Port 0 asks for any free one."""
    try:
        with socket.create_server((host, port)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as fault:
        raise cannot_run(f"Cannot listen on {host}:{port}: {fault}. Choose another with --port.") from fault


def _raise_stop(number: int, frame: FrameType | None) -> None:
    """Handle a stop signal: ignore any more of them, and unwind the runner."""
    for stop_signal in _STOP_SIGNALS:
        signal.signal(stop_signal, signal.SIG_IGN)  # A second Ctrl-C must not cut the shutdown short.
    raise _Stop


def _stop_together(children: list[Child]) -> None:
    """Ask every child to stop before waiting for any."""
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.reap()
