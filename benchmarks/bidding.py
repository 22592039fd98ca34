"""Measures bidding in a window's last minute: whole portfolios, and single bids that replace parts of them."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random
from statistics import mean, median, quantiles
from uuid import uuid4

from auctions.models import Round
from benchmarks import market
from benchmarks.figures import Figure
from benchmarks.load import Run, request, send_all
from benchmarks.market import Bidder
from benchmarks.pgbench import bare_bids_a_second
from benchmarks.portal import Portal

CLIENTS = 32
TURNS = 3  # The portal and its baseline take turns, so that a machine whose speed drifts slows both alike.
BIDS_A_TURN = 3000
RUNS_A_TURN = 6  # With keys and without in turn, so that both meet the bursts of mail.
BASELINE_SECONDS = 4
WARM_UP_BIDS = 300
PORTFOLIOS = market.LARGE  # In the usual market, each participant sends several.


def measure(portal: Portal, round: Round, bidders: Sequence[Bidder], random: Random) -> Iterator[Figure]:
    """Yield how fast the portal takes single bids and whole portfolios, each beside its baseline."""
    paths = market.path_names()

    def singles(count: int, *, with_keys: bool = False) -> Run:
        """Send that many single bids, each from a random bidder on a random path."""
        requests = [
            request(
                "PUT",
                f"rounds/{round.pk}/bids/{random.choice(paths)}/",
                random.choice(bidders).key,
                market.bid(random),
                str(uuid4()) if with_keys else "",
            )
            for _ in range(count)
        ]
        return send_all(portal.port, requests, CLIENTS)

    def baseline() -> float:
        return bare_bids_a_second(portal.urls["DATABASE_URL"], len(bidders), len(paths), BASELINE_SECONDS)

    singles(WARM_UP_BIDS)
    portfolio_runs = []
    runs = []
    keyed_runs = []
    baselines = [baseline()]
    for _ in range(TURNS):
        portfolio_runs.append(send_portfolios(portal, round, list(islice(cycle(bidders), PORTFOLIOS)), random))
        baselines.append(baseline())
        for _ in range(RUNS_A_TURN):
            runs.append(singles(BIDS_A_TURN // RUNS_A_TURN))
            keyed_runs.append(singles(BIDS_A_TURN // RUNS_A_TURN, with_keys=True))
    waits_ms = [1000 * wait for run in runs for wait in run.waits]
    rate = _rate_of(runs)

    yield Figure.beside("Single bids", rate, mean(baselines), unit="a second", of="pgbench", least=0.16)
    yield Figure.beside("Their p99", quantiles(waits_ms, n=100)[98], median(waits_ms), unit="ms", of="median", most=3)
    yield Figure.beside("With Idempotency-Key", _rate_of(keyed_runs), rate, unit="a second", of="without", least=0.9)
    clock_run = send_all(
        portal.port, [request("GET", "clock/", random.choice(bidders).key, None) for _ in range(BIDS_A_TURN)], CLIENTS
    )
    yield Figure.beside(
        "Requests that only read the clock",
        BIDS_A_TURN / clock_run.seconds,
        mean(baselines),
        unit="a second",
        of="pgbench",
    )
    seconds = mean(run.seconds for run in portfolio_runs)
    count = PORTFOLIOS * len(paths)
    what = f"Bids as portfolios ({count:,} in {seconds:.1f} s)"
    yield Figure.beside(what, count / seconds, mean(baselines), unit="a second", of="pgbench", least=1.5)


def _rate_of(runs: Sequence[Run]) -> float:
    """Give the requests a second of several runs together."""
    return sum(len(run.waits) for run in runs) / sum(run.seconds for run in runs)


def send_portfolios(portal: Portal, round: Round, senders: Sequence[Bidder], random: Random) -> Run:
    """Send one request for each sender, with a random bid on every path, and give the timings."""
    paths = market.path_names()
    route = f"rounds/{round.pk}/bids/"
    requests = [request("POST", route, sender.key, market.portfolio(paths, random)) for sender in senders]
    return send_all(portal.port, requests, CLIENTS)
