"""Measures how long bids wait while the portal is busy with something else."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from http import HTTPStatus
from itertools import count, cycle
from random import Random
from statistics import quantiles

from auctions.models import Round
from benchmarks import market
from benchmarks.drill.crowding import fetching
from benchmarks.drill.desk import Desk
from benchmarks.figures import Figure, number
from benchmarks.load import Outcome, request, send_at_times, sending_steadily
from benchmarks.market import Bidder
from benchmarks.portal import Portal, eventually
from reports.models import Report
from tra_portal.runner.stack import LOOPBACK
from tra_portal.runner.web import allow_many_connections

BIDS_A_SECOND = 20
SECONDS = 20
DOWNLOADERS = 10
DESKS = 200
POLL_SECONDS = 10  # As in desk-news.js.
RUSH_SECONDS = 2
LONGEST_WORK_SECONDS = 600
OK = str(HTTPStatus.OK.value)


@dataclass
class SteadyBids:
    """Bids that come at a steady rate from random bidders, on a round's one path. It first times a quiet portal."""

    portal: Portal
    round: Round
    bidders: Sequence[Bidder]
    random: Random
    quiet_ms: float = field(init=False)

    def __post_init__(self) -> None:
        self.quiet_ms = self._p99_ms(lambda: time.sleep(SECONDS))

    def during(self, what: str, wait: Callable[[], object]) -> Figure:
        """Bid until `wait` returns, and give the p99 beside that of the quiet portal."""
        return Figure.beside(f"A bid's p99 {what}", self._p99_ms(wait), self.quiet_ms, unit="ms", of="quiet", most=5)

    def until(self, what: str, is_done: Callable[[], bool]) -> Figure:
        """Bid until some work of the portal's is done, and give the p99 beside that of the quiet portal."""
        return self.during(what, lambda: eventually(is_done, f"the bids {what}", LONGEST_WORK_SECONDS, every=0.25))

    def _p99_ms(self, wait: Callable[[], object]) -> float:
        route = f"rounds/{self.round.pk}/bids/{self.round.offers.get().path}/"
        requests = (
            request("PUT", route, self.random.choice(self.bidders).key, market.bid(self.random)) for _ in count()
        )
        with sending_steadily(self.portal.port, requests, a_second=BIDS_A_SECOND) as outcomes:
            wait()
        if faults := _faults(outcomes):
            raise RuntimeError(f"Steady bids were not taken: {faults}")
        return 1000 * quantiles([outcome.wait for outcome in outcomes], n=100, method="inclusive")[98]


def in_a_crowd(bids: SteadyBids, round: Round) -> Figure:
    """Give the bids' p99 while visitors download the largest export, and desks are open on a round."""
    report = Report.objects.filter(kind=Report.Kind.PRE_AUCTION).earliest("pk")
    address = f"/reports/{report.pk}/hourly/?format=csv"
    export = bids.portal.fetch("GET", address, None, {})
    if export.status != HTTPStatus.OK:
        raise RuntimeError(f"The export gave {export.status}.")
    polls = [
        f"GET /rounds/{round.pk}/desk/state/ HTTP/1.1\r\nHost: {LOOPBACK}\r\nCookie: {desk.cookie}\r\n\r\n".encode()
        for desk in map(Desk.signed_in, bids.bidders[:DESKS])
    ]
    with (
        fetching(bids.portal, [address] * DOWNLOADERS),
        sending_steadily(bids.portal.port, cycle(polls), a_second=DESKS / POLL_SECONDS) as outcomes,
    ):
        what = f"with {DOWNLOADERS} downloading {len(export.body) / 1e6:.1f} MB, and {len(polls)} desks"
        figure = bids.during(what, lambda: time.sleep(SECONDS))
    if faults := _faults(outcomes):
        raise RuntimeError(f"Desks were not answered: {faults}")
    return figure


def rush(portal: Portal, round: Round, bidders: Sequence[Bidder], random: Random) -> Iterator[Figure]:
    """Have every bidder send a portfolio within two seconds. Yield the errors, and when the last receipt came."""
    allow_many_connections()
    paths = market.path_names()
    delays = [RUSH_SECONDS * index / len(bidders) for index in range(len(bidders))]
    requests = [
        request("POST", f"rounds/{round.pk}/bids/", bidder.key, market.portfolio(paths, random)) for bidder in bidders
    ]
    outcomes = send_at_times(portal.port, zip(delays, requests, strict=True))
    last_seconds = max(delay + outcome.wait for delay, outcome in zip(delays, outcomes, strict=True))
    faults = _faults(outcomes)
    what = f"A rush of {len(bidders)} portfolios in {RUSH_SECONDS} s: errors"
    yield Figure(what, faults or "none", reach="none", is_met=not faults)
    yield Figure("Its last receipt", f"{number(last_seconds)} s")


def _faults(outcomes: Sequence[Outcome]) -> str:
    """Say how many requests got each answer other than 200."""
    statuses = Counter(outcome.status for outcome in outcomes if outcome.status != OK)
    return ", ".join(f"{times:,} got {status}" for status, times in statuses.items())
