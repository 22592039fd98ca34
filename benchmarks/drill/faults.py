"""What is done to a portal. Each blow is a context manager, inside which the clock is moved to the critical time."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial

import psutil
import psycopg
from django.db.models import Model
from psycopg.sql import SQL, Identifier
from redis import Redis

from auctions.models import Award
from benchmarks.portal import Portal, eventually
from settlement.models import Purchase

Blow = Callable[[Portal], AbstractContextManager[object]]


@dataclass(frozen=True, slots=True)
class Fault:
    """One drill's blows, by when they fall in an auction, and what is expected of the portal meanwhile."""

    at_close: Blow = nullcontext
    at_invoicing: Blow = nullcontext
    takes_the_database: bool = False  # While the web server stays up, so that it has to answer 503.
    throughout: Blow = nullcontext  # It lasts until a second after the close.
    lead_seconds: int = 3  # How long before the close the blow falls.
    is_timed: bool = False  # Whether a bid that is sent on time has to be taken in time.
    patience_seconds: int = 600  # For the worker to catch up.


def _kill(processes: Iterable[psutil.Process]) -> None:
    """Kill processes as if at one instant. All are stopped first, so that none sees another die and tidies up."""
    victims = list(processes)
    assert victims, "There was nothing to kill."
    for strike in (psutil.Process.suspend, psutil.Process.kill):
        for process in victims:
            with suppress(psutil.NoSuchProcess):
                strike(process)


@contextmanager
def _kill_part(name: str, portal: Portal) -> Iterator[None]:
    """Kill every process of one part of the portal, once the block ends."""
    yield
    _kill(portal.processes(name))


@contextmanager
def _kill_web(portal: Portal) -> Iterator[None]:
    """Kill a process that takes bids, and a second later every server that looks after web processes."""
    yield
    servers = [process for process in portal.processes("web") if process.ppid() == portal.process.pid]
    _kill([max(servers[0].children(), key=lambda process: process.cpu_times().user)])
    time.sleep(1)
    _kill(servers)


@contextmanager
def _wipe_and_kill_redis(portal: Portal) -> Iterator[None]:
    """Empty Redis once the block ends, and kill it a second later."""
    yield
    with Redis.from_url(portal.urls["REDIS_URL"]) as redis:
        redis.flushall()
    time.sleep(1)
    _kill(portal.processes("Redis"))


@contextmanager
def _kill_worker_writing(model: type[Model], portal: Portal) -> Iterator[None]:
    """Kill the worker in the middle of a transaction that writes a model's rows. A lock on the table holds it there."""
    with psycopg.connect(portal.urls["DATABASE_URL"]) as database:
        table = model._meta.db_table
        database.execute(SQL("LOCK {} IN SHARE MODE").format(Identifier(table)))
        yield
        waiting = "SELECT FROM pg_locks WHERE relation = %s::regclass AND NOT granted"
        eventually(lambda: database.execute(waiting, [table]).rowcount, f"the worker to write to {table}")
        _kill(portal.processes("worker"))


@contextmanager
def _kill_machine(portal: Portal) -> Iterator[None]:
    """Kill the runner and every process under it, once the block ends."""
    yield
    runner = psutil.Process(portal.process.pid)
    _kill([runner, *runner.children(recursive=True)])
    portal.process.wait()


@contextmanager
def _kill_machine_and_restart(portal: Portal) -> Iterator[None]:
    """Kill the runner and every process under it, and start the portal again."""
    with _kill_machine(portal):
        yield
    _start_again(portal)


@contextmanager
def _kill_runner_and_restart(portal: Portal) -> Iterator[None]:
    """Kill only the runner, and start the portal again.

    Its children are frozen, so they are still there, with its port and its database, when the next one starts.
    """
    yield
    for child in psutil.Process(portal.process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            child.suspend()
    portal.process.kill()
    portal.process.wait()
    _start_again(portal)


@contextmanager
def _kill_primary_and_promote(portal: Portal) -> Iterator[None]:
    """Kill the primary database, and promote its standby.

    The primary is cut off from its standby a second before it dies, so a commit that did not wait for the standby is
    lost.
    """
    yield
    url = portal.urls["DATABASE_URL"]
    with psycopg.connect(url) as primary:
        (sender,) = (psutil.Process(pid) for (pid,) in primary.execute("SELECT pid FROM pg_stat_replication"))
    sender.suspend()
    time.sleep(1)
    server = psutil.Process(sender.ppid())
    _kill([server, *server.children()])
    time.sleep(1)
    with psycopg.connect(url, target_session_attrs="standby") as standby:
        standby.execute("SELECT pg_promote()")


def _start_again(portal: Portal) -> None:
    """Start the portal again with the same command, as systemd or Docker would."""
    portal.launch()
    portal.wait()


ON_ONE_MACHINE = {
    "web": Fault(_kill_web),
    "clearing": Fault(partial(_kill_worker_writing, Award)),
    "settlement": Fault(partial(_kill_worker_writing, Purchase), partial(_kill_worker_writing, Purchase)),
    "beat": Fault(partial(_kill_part, "beat")),
    "redis": Fault(_wipe_and_kill_redis),
    "postgres": Fault(partial(_kill_part, "PostgreSQL"), takes_the_database=True),
    "serve": Fault(_kill_runner_and_restart),
    "everything": Fault(_kill_machine_and_restart),
}
ON_SEVERAL = {"machines": Fault(), "lost-machine": Fault(_kill_machine)}
WITH_A_STANDBY = {"failover": Fault(_kill_primary_and_promote, takes_the_database=True)}
