"""One auction, from its last bids to its invoices, with one fault in it."""

import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from http import HTTPStatus
from http.client import HTTPException

from django.db import connection

from auctions.models import Round
from benchmarks import market
from benchmarks.drill.checks import all_wrongs
from benchmarks.drill.crowd import Crowd
from benchmarks.drill.desk import Desk
from benchmarks.drill.faults import Fault
from benchmarks.drill.verdict import Verdict
from benchmarks.market import Bidder
from benchmarks.portal import Portal, eventually
from tra_portal.rules.market_time import start_of

PATHS = ("ON-NY", "NY-ON", "ON-MICH", "MICH-ON")
BIDDERS = 8
DESKS = 2  # In a timed drill, this many of the bidders use the desk and not the API.
RECEIPTS_FIRST = 100
ON_TIME_SECONDS = 2  # In a timed drill, a bid that is sent this long before the close must get a receipt.


def run_auction(fault: Fault, servers: Sequence[Portal], bidders: Sequence[Bidder]) -> Verdict:
    """Run one auction through a fault, and give the verdict.

    The first server takes the blows, and the last one is asked what came of them.
    """
    victim, witness = servers[0], servers[-1]
    round = market.next_round(len(bidders), PATHS)
    market.set_time(round.closes_at - timedelta(hours=1))
    market.catch_up(witness, fault.patience_seconds)
    desks = {bidder.code: Desk.signed_in(bidder) for bidder in bidders[:DESKS]} if fault.is_timed else {}
    with Crowd(servers, round.pk, PATHS, bidders, desks) as crowd:
        eventually(lambda: len(crowd.receipts) >= RECEIPTS_FIRST or crowd.has_gone_home(), "the first bids")
        with fault.throughout(victim):
            with fault.at_close(victim):
                market.set_time(round.closes_at - timedelta(seconds=fault.lead_seconds))
                closes_at = time.perf_counter() + fault.lead_seconds
            time.sleep(max(0, closes_at + 1 - time.perf_counter()))
        eventually(crowd.has_gone_home, "every bidder to hear that the window has closed")
    eventually(lambda: _is_ready(witness), "the portal to be ready")
    connection.close()  # It may have died with the database.
    market.catch_up(witness, fault.patience_seconds)
    round.refresh_from_db()
    facts = _facts(crowd)
    wrongs = []
    if fault.is_timed:
        facts.append(f"the slowest in {max(crowd.waits):.2f} s")
        if late := [sent_at for sent_at in crowd.refused_as_late if sent_at <= closes_at - ON_TIME_SECONDS]:
            wrongs.append(f"Bids sent {ON_TIME_SECONDS} s or more before the close were refused as late: {len(late)}.")
    if round.stage != Round.Stage.PUBLISHED or round.published_at is None:
        return Verdict(facts, [*wrongs, *crowd.surprises, f"The round is {round.stage}. {round.hold_reason}"])
    facts.append(f"published {(round.published_at - round.closes_at).total_seconds():.1f} s after the close")

    with fault.at_invoicing(victim):
        market.set_time(start_of(round.auction.invoice_date))
    market.catch_up(witness, fault.patience_seconds)
    wrongs += all_wrongs(witness, round, crowd, market.operator_key(witness.folder))
    if fault.takes_the_database and not crowd.unavailable:
        wrongs.append("Nobody was answered with 503 and Retry-After.")
    return Verdict(facts, wrongs)


def _facts(crowd: Crowd) -> list[str]:
    """Sum up what the bidders met with: unanswered tries, 503s, and receipts from each server."""
    facts = []
    if crowd.unanswered:
        facts.append(f"{len(crowd.unanswered)} tries unanswered")
    if crowd.unavailable:
        facts.append(f"{len(crowd.unavailable)} answered 503, the slowest in {1000 * max(crowd.unavailable):.0f} ms")
    return [*facts, f"{' + '.join(map(str, crowd.receipts_by_server))} receipts"]


def _is_ready(portal: Portal) -> bool:
    with suppress(OSError, HTTPException):
        return portal.fetch("GET", "/ready/", None, {}).status == HTTPStatus.OK
    return False
