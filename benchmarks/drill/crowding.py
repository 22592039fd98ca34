"""Everyone who is not bidding: downloaders, probes, slow readers and stalled senders."""

import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException
from random import Random
from threading import Event, Thread

from auctions.models import Zone
from benchmarks.portal import Portal
from reports.models import Report
from settlement.actions.market_data import import_market_data
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.rules.market_time import DAY, days_from
from tra_portal.runner.stack import LOOPBACK

DOWNLOADERS = 6  # For each of the addresses.
SLOW_CLIENTS = 32  # Of each kind.
LONGEST_SECONDS = 120


def import_a_year_of_prices() -> None:
    """Import a year of random prices, to give the pre-auction report the largest export that it can have."""
    random = Random(0)
    today = clock.today()
    rows = [
        f"{day},{hour},{code},{random.randint(-500, 500) / 100:.2f},100,100"
        for code in Zone.objects.values_list("code", flat=True)
        for day in days_from(today - 366 * DAY, today - DAY)
        for hour in HOURS
    ]
    table = "\n".join(["date,hour,zone,congestion_price,import_mw,export_mw", *rows])
    import_market_data(actor=COMMAND_LINE, files=[("simulated-year.csv", table.encode())])


@contextmanager
def crowding(portal: Portal) -> Iterator[None]:
    """Keep the portal under siege from a second before the block, which has to outlast the close, until its end."""
    report = Report.objects.filter(kind=Report.Kind.PRE_AUCTION).latest("pk")
    hourly = f"/reports/{report.pk}/hourly/"
    addresses = [f"{hourly}?format=csv", f"/api/v1{hourly}", f"{hourly}?format=xlsx", "/api/v1/schema/", "/", "/ready/"]
    with fetching(portal, addresses * DOWNLOADERS), ExitStack() as sockets:
        for _ in range(SLOW_CLIENTS):
            sockets.enter_context(stalled(portal.port, b"GET / HTTP/1.1\r\nHost: 127."))
            sockets.enter_context(stalled(portal.port, _request_head("GET", f"{hourly}?format=csv", 0)))
            sockets.enter_context(stalled_upload(portal.port, "/api/v1/rounds/1/bids/", 20_000))
            sockets.enter_context(stalled_upload(portal.port, "/api/v1/rounds/1/bids/", 2 * 2**20))
            sockets.enter_context(stalled_upload(portal.port, "/api/v1/market-data/imports/", 2 * 2**20))
        time.sleep(1)
        yield


@contextmanager
def fetching(portal: Portal, addresses: Sequence[str]) -> Iterator[None]:
    """Have a visitor for each address fetch it again and again."""
    is_over = Event()
    give_up_at = time.monotonic() + LONGEST_SECONDS

    def visit(address: str) -> None:
        while not is_over.wait(0.2) and time.monotonic() < give_up_at:
            with suppress(OSError, HTTPException):
                portal.fetch("GET", address, None, {})

    visitors = [Thread(target=visit, args=[address]) for address in addresses]
    for visitor in visitors:
        visitor.start()
    try:
        yield
    finally:
        is_over.set()
        for visitor in visitors:
            visitor.join()


def stalled_upload(port: int, address: str, length: int) -> socket.socket:
    """Send a little over half of an upload, and then nothing."""
    return stalled(port, _request_head("POST", address, length) + b"-" * (length * 6 // 10))


def stalled(port: int, sent: bytes) -> socket.socket:
    """Open a connection, send as much of this as is taken at once, and then neither send nor read."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.connect((LOOPBACK, port))
    client.settimeout(0.05)
    with suppress(OSError):
        client.sendall(sent)
    return client


def _request_head(method: str, address: str, length: int) -> bytes:
    """Make a request's first line and headers. With a `length`, they announce an upload of that size."""
    lines = [
        f"{method} {address} HTTP/1.1",
        f"Host: {LOOPBACK}",
        "Content-Type: multipart/form-data; boundary=x",
        f"Content-Length: {length}",
    ]
    return "\r\n".join([*(lines if length else lines[:2]), "", ""]).encode()
