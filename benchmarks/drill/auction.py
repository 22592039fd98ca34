"""One auction, from its last bids to its invoices, with one fault in it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from http import HTTPStatus
from http.client import HTTPException

from django.db import connection

from auctions.models import Round
from benchmarks import market
from benchmarks.drill.checks import all_wrongs
from benchmarks.drill.crowd import Crowd
from benchmarks.drill.faults import Fault
from benchmarks.market import Bidder
from benchmarks.portal import Portal, eventually
from tra_portal.rules.market_time import start_of

PATHS = ("ON-NY", "NY-ON", "ON-MICH", "MICH-ON")
LEAD = timedelta(seconds=3)  # How long before the close the blow falls.
RECEIPTS_FIRST = 100


@dataclass(frozen=True, slots=True)
class Outcome:
    crowd: Crowd
    published_after: timedelta | None  # From the close.
    wrongs: Sequence[str]


def run_auction(fault: Fault, servers: Sequence[Portal], bidders: Sequence[Bidder]) -> Outcome:
    """The first server takes the blows, and the last one is asked what came of them."""
    victim, witness = servers[0], servers[-1]
    round = market.next_round(len(bidders), PATHS)
    market.set_time(round.closes_at - timedelta(hours=1))
    market.catch_up(witness)
    with Crowd(servers, round.pk, PATHS, bidders) as crowd:
        eventually(lambda: len(crowd.receipts) >= RECEIPTS_FIRST or crowd.has_gone_home(), "the first bids")
        with fault.at_close(victim):
            market.set_time(round.closes_at - LEAD)
        eventually(crowd.has_gone_home, "every bidder to hear that the window has closed")
    eventually(lambda: _is_ready(witness), "the portal to be ready")
    connection.close()  # It may have died with the database.
    market.catch_up(witness)
    round.refresh_from_db()
    if round.stage != Round.Stage.PUBLISHED or round.published_at is None:
        return Outcome(crowd, None, [*crowd.surprises, f"The round is {round.stage}. {round.hold_reason}"])

    with fault.at_invoicing(victim):
        market.set_time(start_of(round.auction.invoice_date))
    market.catch_up(witness)
    wrongs = list(all_wrongs(witness, round, crowd, market.operator_key(witness.folder)))
    if fault.takes_the_database and not crowd.unavailable:
        wrongs.append("Nobody was answered with 503 and Retry-After.")
    return Outcome(crowd, round.published_at - round.closes_at, wrongs)


def _is_ready(portal: Portal) -> bool:
    with suppress(OSError, HTTPException):
        return portal.fetch("GET", "/ready/", None, {}).status == HTTPStatus.OK
    return False
