"""A month's payouts: every day's rent and its two statements, then the month's invoices."""

from dataclasses import dataclass
from datetime import datetime
from random import Random

from django.db import transaction
from django.db.models import Max, Min

from auctions.models import Auction, Round, Zone
from benchmarks import market
from benchmarks.portal import Portal
from settlement.actions.market_data import import_market_data
from settlement.models import Invoice, Month, Statement, TradingDay
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.models import AuditEntry
from tra_portal.rules.market_time import days_from, start_of
from tra_portal.rules.money import decimal_string


@dataclass(frozen=True, slots=True)
class Paid:
    seconds: float
    statements: int
    invoices: int


def pay_out(portal: Portal, round: Round, random: Random) -> Paid:
    """The clock leaps to where all of a stage is due, and the worker does it in one stretch."""
    auction = round.auction
    for day in (auction.invoice_date, auction.start_date):
        market.set_time(start_of(day))
        market.catch_up(portal)
    with transaction.atomic():  # So that the worker sees the prices and the date together.
        market.set_time(Month.objects.get(start_date=auction.start_date).closes_at)
        import_market_data(actor=COMMAND_LINE, files=[("simulated-prices.csv", _prices(auction, random))])
        since = clock.now()
    seconds = _stating_seconds(portal, since)
    market.set_time(since := TradingDay.objects.aggregate(last=Max("statement_at"))["last"])
    seconds += _stating_seconds(portal, since)
    statements = Statement.objects.filter(run__day__isnull=False).count()
    return Paid(seconds, statements, Invoice.objects.filter(kind=Invoice.Kind.PAYOUTS).count())


def _stating_seconds(portal: Portal, since: datetime) -> float:
    """By the audit log, which leaves out the wait for the sweep."""
    market.catch_up(portal)
    entries = AuditEntry.objects.filter(at__gte=since, action__in=["issue_statements", "close_month"])
    times = entries.aggregate(first=Min("at"), last=Max("at"))
    return float((times["last"] - times["first"]).total_seconds())


def _prices(auction: Auction, random: Random) -> bytes:
    rows = [
        f"{day},{hour},{zone},{decimal_string(random.randint(-5_00, 5_00))},100,100"
        for zone in Zone.objects.all()
        for day in days_from(auction.start_date, auction.end_date)
        for hour in HOURS
    ]
    return "\n".join(["date,hour,zone,congestion_price,import_mw,export_mw", *rows]).encode()
