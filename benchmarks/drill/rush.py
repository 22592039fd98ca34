"""Clients that do not wait for each other send portfolios through the proxy, beside uploads that have stalled."""

import time
from collections import Counter
from contextlib import ExitStack
from datetime import timedelta
from http import HTTPStatus
from itertools import cycle, islice
from pathlib import Path
from random import Random

from auctions.models import BidRevision
from benchmarks import market
from benchmarks.drill.crowding import stalled_upload
from benchmarks.drill.machines import several_machines
from benchmarks.drill.proxy import caddy, complaints, free_port
from benchmarks.drill.verdict import Verdict
from benchmarks.load import request, send_at_times
from benchmarks.portal import source_folder
from tra_portal.runner.stack import LOOPBACK
from tra_portal.runner.web import allow_many_connections

PORTFOLIOS = 1440
RUSH_SECONDS = 2
STALLED_UPLOADS = 32
LATER_BIDS = 60  # They follow at four a second, while the proxy may be giving up on the portals.


def rush(folder: Path) -> Verdict:
    """Send a rush of portfolios through the proxy to two web servers, and check that every bid is taken."""
    allow_many_connections()
    random = Random(0)
    port = free_port()
    with several_machines(folder) as portals, ExitStack() as exits:
        bidders = market.admit(market.USUAL)
        paths = market.path_names()
        round = market.next_round(len(bidders), paths)
        market.set_time(round.opens_at + timedelta(hours=1))
        route = f"rounds/{round.pk}/bids/"
        timetable = [
            (
                RUSH_SECONDS * number / PORTFOLIOS,
                request("POST", route, bidder.key, market.portfolio(paths, random)),
            )
            for number, bidder in enumerate(islice(cycle(bidders), PORTFOLIOS))
        ]
        timetable += [
            (RUSH_SECONDS + number / 4, request("PUT", f"{route}{paths[0]}/", bidder.key, market.bid(random)))
            for number, bidder in enumerate(islice(cycle(bidders), LATER_BIDS))
        ]
        proxy = caddy(
            source_folder() / "deploy/Caddyfile",
            folder / "proxy",
            public_url=f"http://{LOOPBACK}:{port}",
            port=port,
            portal_ports=[portal.port for portal in portals],
        )
        exits.enter_context(proxy)
        for _ in range(STALLED_UPLOADS):
            exits.enter_context(stalled_upload(port, f"/api/v1/{route}", 2 * 2**20))
        start = time.perf_counter()
        outcomes = Counter(outcome.status for outcome in send_at_times(port, timetable))
        seconds = time.perf_counter() - start
        stored = BidRevision.objects.count()
        sent = PORTFOLIOS * len(paths) + LATER_BIDS

    wrongs = [f"{count:,} got {outcome}." for outcome, count in outcomes.items() if outcome != str(HTTPStatus.OK)]
    if wrongs:
        wrongs += [f"The proxy logged {count:,} times: {text}" for text, count in complaints(folder / "proxy").items()]
    if stored != sent:
        wrongs.append(f"Of {sent:,} bids, {stored:,} are on record.")
    return Verdict([f"{PORTFOLIOS:,} portfolios sent in {RUSH_SECONDS} s", f"all answered in {seconds:.1f} s"], wrongs)
