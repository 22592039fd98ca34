"""A month's payouts: every day's rent and its two statements, then the month's invoices."""

from dataclasses import dataclass
from datetime import datetime
from random import Random

from django.db import transaction
from django.db.models import Max, Min

from auctions.models import Auction, Round, Zone
from benchmarks import market
from benchmarks.figures import Figure
from benchmarks.portal import Portal, eventually
from benchmarks.waiting import LONGEST_WORK_SECONDS, SteadyBids
from settlement.actions.market_data import import_market_data
from settlement.models import Invoice, Month, PayoutBill, Statement, TradingDay
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.models import AuditEntry
from tra_portal.rules.market_time import days_from, start_of
from tra_portal.rules.money import decimal_string


@dataclass(frozen=True, slots=True)
class Paid:
    """How long a month's payouts took, how many statements and invoices they made, and how bids fared."""

    seconds: float
    statements: int
    invoices: int
    waiting: Figure | None


def pay_out(portal: Portal, round: Round, random: Random, bids: SteadyBids | None) -> Paid:
    """Take a round's rights through their month of payouts on random prices, and time the worker.

    The clock leaps to where all of a stage is due, and the worker does it in one stretch. Any `bids` come while the
    invoices are issued.
    """
    auction = round.auction
    for day in (auction.invoice_date, auction.start_date):
        market.set_time(start_of(day))
        market.catch_up(portal)
    with transaction.atomic():  # So that the worker sees the prices and the date together.
        market.set_time(Month.objects.get(start_date=auction.start_date).closes_at)
        import_market_data(actor=COMMAND_LINE, files=[("simulated-prices.csv", _random_prices_csv(auction, random))])
        since = clock.now()
    waiting = None
    if bids:
        eventually(PayoutBill.objects.exists, "the month-end", LONGEST_WORK_SECONDS, every=0.25)
        waiting = bids.until("during month-end", lambda: not PayoutBill.objects.exists())
    seconds = _seconds_issuing_statements(portal, since)
    since = TradingDay.objects.aggregate(last=Max("statement_at"))["last"]
    market.set_time(since)
    seconds += _seconds_issuing_statements(portal, since)
    statements = Statement.objects.filter(run__day__isnull=False).count()
    return Paid(seconds, statements, Invoice.objects.filter(kind=Invoice.Kind.PAYOUTS).count(), waiting)


def _seconds_issuing_statements(portal: Portal, since: datetime) -> float:
    """Wait for the worker, and give the seconds that it has spent on statements and month-ends since then.

    They are read from the audit log, which leaves out the wait for the sweep.
    """
    market.catch_up(portal)
    entries = AuditEntry.objects.filter(at__gte=since, action__in=["issue_statements", "close_month"])
    times = entries.aggregate(first=Min("at"), last=Max("at"))
    return float((times["last"] - times["first"]).total_seconds())


def _random_prices_csv(auction: Auction, random: Random) -> bytes:
    """Make a file of random congestion prices for every zone and hour of an auction's term."""
    rows = [
        f"{day},{hour},{zone},{decimal_string(random.randint(-5_00, 5_00))},100,100"
        for zone in Zone.objects.all()
        for day in days_from(auction.start_date, auction.end_date)
        for hour in HOURS
    ]
    return "\n".join(["date,hour,zone,congestion_price,import_mw,export_mw", *rows]).encode()
