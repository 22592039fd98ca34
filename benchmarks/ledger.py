"""How balances and month-end fare as the ledger ages: python benchmarks/ledger.py [YEARS]

It lives through the sample market year after year, by the real actions, on servers of its own.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import django
from rich.console import Console

from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import running_servers
from tra_portal.runner.stack import market_environment

REPEATS = 9


def milliseconds(work: Callable[[], object]) -> float:
    """The median. Each run is rolled back, so that all of them do the same work."""
    from django.db import transaction

    times = []
    for _ in range(REPEATS):
        with transaction.atomic():
            start = time.perf_counter()
            work()
            times.append(1000 * (time.perf_counter() - start))
            transaction.set_rollback(True)
    return median(times)


def measure(years: int) -> None:
    from datetime import timedelta

    from django.core.management import call_command
    from django.db import connection

    from sandbox.actions.calendar import SIMULATOR
    from sandbox.actions.clock import move_clock
    from sandbox.sample import build_market, live_until
    from settlement.actions.months import close_month
    from settlement.documents.reports import book_document
    from settlement.models import Line, Month
    from settlement.queries.ledger import Book, trial_balance
    from settlement.rules.accounts import Account
    from tra_portal import clock
    from tra_portal.rules.market_time import add_months

    def month_end() -> None:
        month = Month.objects.filter(closed_at=None).earliest("closes_at")
        move_clock(actor=SIMULATOR, to=month.closes_at)
        close_month(month=month)

    def account_page() -> object:
        today = clock.today()
        return list(book_document(Book(Account.CLEARING), add_months(today, -1), today, slice(0, 50)).sections[0].rows)

    call_command("prepare")
    build_market(rivals=True, report=lambda done: None)
    console = Console(highlight=False)
    console.print("years  ledger lines  trial balance  account page  month-end")
    for year in range(1, years + 1):
        live_until(clock.now() + timedelta(days=365))
        connection.cursor().execute("ANALYZE")
        balance, page, close = map(milliseconds, (lambda: trial_balance(clock.today()), account_page, month_end))
        console.print(f"{year:5}  {Line.objects.count():12,}  {balance:10.1f} ms  {page:9.1f} ms  {close:6.0f} ms")
    connection.close()


if __name__ == "__main__":
    with TemporaryDirectory() as folder, running_servers(data_dir := DataDir(Path(folder))) as servers:
        os.environ.update(market_environment(data_dir, servers.urls, sandbox=True))
        os.environ["DJANGO_SETTINGS_MODULE"] = "tra_portal.settings"
        django.setup()
        measure(int(sys.argv[1]) if sys.argv[1:] else 10)
