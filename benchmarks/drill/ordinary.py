"""Drills in which nothing is killed. Each sets up a market of its own in the folder that it is given."""

import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path

from django.db import connection

from benchmarks import market
from benchmarks.drill.auction import BIDDERS, run_auction
from benchmarks.drill.cable import cable_to
from benchmarks.drill.crowding import crowding, import_a_year_of_prices
from benchmarks.drill.faults import Fault
from benchmarks.drill.machines import machines
from benchmarks.drill.rush import rush
from benchmarks.drill.verdict import Verdict
from benchmarks.portal import Portal
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import running_servers

BURSTS = 4
BURST_REQUESTS = 24
IDLE_SECONDS = 36  # A web server ends an idle thread after 30.
MOST_GROWTH = 3  # A background check may be connected just as the connections are counted.
SILENT_SECONDS = 10
CLOCK_ERROR = "-7s"
PATIENCE_SECONDS = 45


def quiet_day(folder: Path) -> Verdict:
    """Send bursts of requests with idle gaps between them, and count the database's connections after each gap."""
    counts = []
    statuses = []
    with Portal(folder / "market") as portal, ThreadPoolExecutor(BURST_REQUESTS) as clients:
        for _ in range(BURSTS):
            burst = clients.map(lambda _: portal.fetch("GET", "/", None, {}).status, range(BURST_REQUESTS))
            statuses += list(burst)
            time.sleep(IDLE_SECONDS)
            with connection.cursor() as cursor:
                cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")
                counts.append(cursor.fetchone()[0])
    wrongs = [f"A page got {status}." for status in set(statuses) - {HTTPStatus.OK}]
    if max(counts) > counts[0] + MOST_GROWTH:
        wrongs.append("The connections grow.")
    return Verdict([f"connections after each burst: {', '.join(map(str, counts))}"], wrongs)


def crowded_close(folder: Path) -> Verdict:
    """Close a round while downloads, probes, slow clients and stalled uploads press on the one port."""
    with Portal(folder / "market", environment={"TRA_REQUESTS_A_MINUTE": "0"}) as portal:
        import_a_year_of_prices()
        fault = Fault(throughout=crowding, lead_seconds=8, is_timed=True)
        return run_auction(fault, [portal], market.admit(BIDDERS))


def silent_redis(folder: Path) -> Verdict:
    """Close a round just after the path to Redis has gone silent, with every connection on it left open."""
    with (
        running_servers(DataDir(folder / "servers")) as servers,
        cable_to(servers.urls["REDIS_URL"].removeprefix("unix://")) as cable,
    ):

        @contextmanager
        def silence(portal: Portal) -> Iterator[None]:
            cable.go_silent(SILENT_SECONDS)
            yield

        environment = servers.urls | {"REDIS_URL": f"redis://127.0.0.1:{cable.port}/0"}
        with Portal(folder / "market", environment=environment) as portal:
            fault = Fault(silence, is_timed=True, patience_seconds=PATIENCE_SECONDS)
            return run_auction(fault, [portal], market.admit(BIDDERS))


def skewed_scheduler(folder: Path) -> Verdict:
    """Run an auction whose only scheduler is on a machine with a slow clock."""
    library = subprocess.check_output(["faketime", "-f", CLOCK_ERROR, "printenv", "LD_PRELOAD"], text=True).strip()
    slow_clock = {"LD_PRELOAD": library, "FAKETIME": CLOCK_ERROR}
    flags = {"work": ["--only", "web", "--only", "worker"], "slow": ["--only", "scheduler"]}
    with machines(folder, flags, {"slow": slow_clock}) as (portal, _):
        return run_auction(Fault(patience_seconds=PATIENCE_SECONDS), [portal], market.admit(BIDDERS))


ORDINARY_DAYS: dict[str, Callable[[Path], Verdict]] = {
    "quiet-day": quiet_day,
    "crowded-close": crowded_close,
    "silent-redis": silent_redis,
    "skewed-scheduler": skewed_scheduler,
    "rush": rush,
}
NEEDED_PROGRAMS = {"skewed-scheduler": "faketime", "rush": "caddy"}
