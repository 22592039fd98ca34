"""Measures whether pages and the ledger slow down as a market ages."""

import shutil
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from http import HTTPStatus
from pathlib import Path
from statistics import median

from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client
from django.urls import reverse

from auctions.models import Round
from auctions.rules.timeline import SHORT_TERM
from benchmarks.figures import Figure, medians_in_turn, seconds
from benchmarks.portal import KEYS, Portal, attach
from deposits.actions.members import add_user
from deposits.models import Participant
from sandbox.actions.calendar import SIMULATOR
from sandbox.actions.clock import move_clock
from sandbox.rules import RIVALS
from sandbox.sample import PAST_MONTHS, build_market, live_until
from settlement.actions.months import close_month
from settlement.models import Line, Month
from settlement.queries.ledger import trial_balance
from tra_portal import clock
from tra_portal.models import User
from tra_portal.rules.market_time import add_months
from tra_portal.rules.roles import Role
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.servers import running_servers

REPEATS = 41
USERNAME = "regular"  # At a rival that bids in every round.


def measure(folder: Path, years: int) -> Iterator[Figure]:
    """Yield the speed of pages and the ledger in a market `years` old, beside those of one a year old.

    Markets that are already in `folder` are used again, since living through the years is the slow part.
    """
    young = folder / "years-1"
    old = folder / f"years-{years}"
    if not young.exists():
        _build_aged_market(young, 12 - PAST_MONTHS)
    if not old.exists():
        _build_aged_market(old, 12 * (years - 1), start=young)
    with Portal(young, "demo") as young_portal, Portal(old, "demo") as old_portal:
        pages = _page_fetchers(young_portal), _page_fetchers(old_portal)
        for name in pages[0]:
            times = medians_in_turn({"young": pages[0][name], "old": pages[1][name]}, REPEATS)
            what = f"The {name}, {years} years on"
            yield Figure.beside(what, times["old"], times["young"], unit="ms", of="one year on", most=1.5)
        before, after = _measure_ledger(young_portal), _measure_ledger(old_portal)
    for name, unit in (("Ledger", "lines"), ("Trial balance", "ms"), ("Month-end", "ms")):
        yield Figure.beside(f"{name}, {years} years on", after[name], before[name], unit=unit, of="one year on")


def _build_aged_market(folder: Path, months: int, start: Path | None = None) -> None:
    """Build in `folder` the sample market, or a copy of `start`, as it is `months` later.

    It lives on by the real steps, and stops an hour into a short-term window.
    """
    draft = folder.with_suffix(".new")
    shutil.rmtree(draft, ignore_errors=True)
    if start:
        shutil.copytree(start, draft)
    with running_servers(DataDir(draft)) as servers:
        attach(servers.urls["DATABASE_URL"], draft / KEYS)
        connection.cursor().execute("SET synchronous_commit = off")  # None of this is timed.
        if not start:
            call_command("prepare")
            build_market(rivals=True, report=lambda done: None)
            rival = Participant.objects.get(code=RIVALS[0].code)
            add_user(actor=SIMULATOR, participant=rival, username=USERNAME, password="simulated only", role=Role.TRADER)
        for _ in range(months):
            following = Round.objects.get(auction__kind=SHORT_TERM, auction__start_date=add_months(clock.today(), 2))
            live_until(following.opens_at + timedelta(hours=1))
        connection.cursor().execute("VACUUM ANALYZE")
        connection.close()
    draft.rename(folder)


def _page_fetchers(portal: Portal) -> dict[str, Callable[[], None]]:
    """Give, by name, a function that fetches each measured page as a signed-in trader."""
    portal.attach()
    browser = Client()
    rounds = Round.objects.filter(auction__kind=SHORT_TERM)
    browser.force_login(User.objects.get(username=USERNAME))
    published = rounds.filter(stage=Round.Stage.PUBLISHED).latest("closes_at")
    addresses = {
        "desk": reverse("desk", args=[rounds.filter(stage=Round.Stage.BIDDING).earliest("closes_at").pk]),
        "dashboard": reverse("dashboard"),
        "results": published.get_absolute_url(),
    }
    cookie = f"sessionid={browser.cookies['sessionid'].value}"
    return {name: partial(_fetch_page, portal, address, cookie) for name, address in addresses.items()}


def _fetch_page(portal: Portal, address: str, cookie: str) -> None:
    status = portal.fetch("GET", address, None, {"Cookie": cookie}).status
    assert status == HTTPStatus.OK, f"{address} gave {status}."


def _measure_ledger(portal: Portal) -> dict[str, float]:
    """Give the ledger's number of lines, and the median milliseconds of a trial balance and of a month-end."""

    def month_end() -> None:
        with transaction.atomic():
            month = Month.objects.filter(closed_at=None).earliest("closes_at")
            move_clock(actor=SIMULATOR, to=month.closes_at)
            close_month(month=month)
            transaction.set_rollback(True)  # So that each run does the same work.

    portal.attach()
    works = {"Trial balance": lambda: trial_balance(clock.today()), "Month-end": month_end}
    times = {name: 1000 * median(seconds(work) for _ in range(REPEATS)) for name, work in works.items()}
    return {"Ledger": Line.objects.count(), **times}
