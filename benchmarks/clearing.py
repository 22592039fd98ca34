"""Measures the time from the close to published results, by the portal's own scheduler and worker."""

from collections.abc import Iterator
from datetime import timedelta
from statistics import median

import psycopg

from auctions.models import BidRevision, Round, StandingBid
from benchmarks import market
from benchmarks.figures import Figure, number, seconds
from benchmarks.portal import Portal, eventually
from benchmarks.waiting import SteadyBids
from settlement.models import Booking
from tra_portal import clock
from tra_portal.models import AuditEntry

NOTICE_SECONDS = 2

_BOOK = f"""
    SELECT bid.path_id, bid.participant_id, received_at, prices_cents, quantities_mw
    FROM {BidRevision._meta.db_table} AS bid JOIN {StandingBid._meta.db_table} AS standing ON revision_id = bid.id
    WHERE standing.round_id = %s
"""


def measure(portal: Portal, round: Round, bids: SteadyBids | None) -> Iterator[Figure]:
    """Let a round close. Yield how soon the sweep noticed, and how long its results and its booking took.

    The large market has `bids`, which come in another round during the booking. Only it has targets.
    """
    baseline = median(seconds(lambda: _fetch_and_sort(portal, round)) for _ in range(5))
    market.set_time(round.closes_at - timedelta(seconds=3))
    published = eventually(Round.objects.filter(pk=round.pk, stage=Round.Stage.PUBLISHED).first, "the results")
    seen_at = clock.now()  # Later than `published_at`, by the commit.
    assert published.closed_at is not None
    noticed = (published.closed_at - round.closes_at).total_seconds()
    took = seen_at - published.closed_at
    what = "Close to published results"
    most = 5 if bids else 0
    yield Figure.beside(what, took.total_seconds(), baseline, unit="s", of="fetch and sort", most=most)
    reach = f"{NOTICE_SECONDS} s or less"
    yield Figure("Before that, the sweep's notice", f"{number(noticed)} s", "", "", reach, noticed <= NOTICE_SECONDS)

    booked = Booking.objects.filter(uncharged_ids=[])  # To keep searching the audit log would slow the booking.
    if bids:
        yield bids.until("during the booking", booked.exists)
    started_at = eventually(booked.first, "the booking").booked_at
    booking_time = AuditEntry.objects.get(action="book_auction").at - started_at
    most = 4 if bids else 0
    yield Figure.beside(
        "Booking", booking_time.total_seconds(), took.total_seconds(), unit="s", of="close to results", most=most
    )


def _fetch_and_sort(portal: Portal, round: Round) -> None:
    """Fetch a round's book and sort its laminations: the baseline, since any clearing must do that much."""
    with psycopg.connect(portal.urls["DATABASE_URL"]) as database:
        rows = database.execute(_BOOK, [round.pk], binary=True).fetchall()
    sorted(
        (path, -price, quantity, participant)
        for path, participant, _, prices, quantities in rows
        for price, quantity in zip(prices, quantities, strict=True)
    )
