"""Reports that arrive by themselves, from a site on loopback."""

from datetime import timedelta

import pytest

from auctions.models import Zone
from settlement.models import DataChange, DataImport, Fetch, FetchPause, TradingDay
from settlement.queries.market_data import market_day
from tests.support import build, report_site
from tests.support.build import day, travel
from tests.support.clients import Api, browser
from tests.support.copies import remembered
from tests.support.report_site import LMP, SCHEDULES, prices, schedules
from tests.support.state import alerts
from tra_portal import clock
from tra_portal.scheduling import schedule

DAY = "2026-08-01"


@pytest.fixture
@remembered
def eve(august):
    travel("2026-07-31 13:59")


@pytest.fixture
def site(eve, settings, monkeypatch):
    """Give the site, on the afternoon before the market's first trading day."""
    monkeypatch.setenv("no_proxy", "*")
    with report_site.serving() as running:
        settings.REPORTS_URL = running.url
        yield running


def fetch_at(instant=None):
    if instant:
        travel(instant)
    while schedule.run_due(schedule.Queue.FETCH):
        pass
    build.sweep()


def in_force(series="congestion_price"):
    return set(market_day(day(DAY)).series(Zone.objects.get(code="NY").pk, series))


def fetch_of(report=LMP):
    return Fetch.objects.get(report=report, date=day(DAY))


def test_prices_come_the_day_before_and_schedules_the_night_after(site, operator):
    site.put_day(DAY)
    fetch_at()
    assert site.answers == []
    fetch_at("2026-07-31 14:00")
    assert in_force() == {200}
    assert in_force("export_mw") == {None}
    fetch_at("2026-08-02 01:00")
    assert in_force("export_mw") == {500_00}
    travel("2026-08-02 09:00")
    assert Api(operator).list("market-data/gaps/") == []
    page = browser(operator).get(f"/admin/settlement/tradingday/{TradingDay.objects.get(date=DAY).pk}/change/").text
    assert "PUB_IntertieScheduleFlow_20260801.xml: IESO&#x27;s real-time schedules" in page


def test_a_revision_is_picked_up_and_an_unchanged_report_is_not_sent_again(site):
    site.put_day(DAY)
    fetch_at("2026-07-31 14:00")
    fetch_at("2026-07-31 16:01")
    assert site.answers == [200, 200, 304, 304]
    site.put(LMP, DAY, prices(DAY, 3, created_at="2026-07-31T17:00:00"))
    fetch_at("2026-07-31 18:02")
    assert in_force() == {300}
    assert DataImport.objects.filter(format__startswith=LMP).count() == 2


def test_a_report_is_watched_for_45_days(site):
    site.put_day(DAY)
    fetch_at("2026-09-10 12:00")
    assert fetch_of().due_at is not None
    fetch_at("2026-09-16 12:00")
    assert fetch_of().due_at is None


def test_a_fetch_never_undoes_the_operators_own_table(site):
    build.import_hours(DAY, DAY, ["NY"], 5, schedule=(0, 111))
    site.put_day(DAY)
    fetch_at("2026-08-02 01:00")
    assert in_force() == {500}
    assert in_force("export_mw") == {111_00}


def test_nor_where_the_table_only_confirmed_the_report(site):
    site.put_day(DAY)
    fetch_at("2026-08-02 01:00")
    build.import_hours(DAY, DAY, ["NY"], 2, schedule=(0, 500))
    site.put(LMP, DAY, prices(DAY, 9, created_at="2026-08-02T02:00:00"))
    fetch_at("2026-08-02 03:05")
    assert in_force() == {200}


def test_an_absurd_price_waits_for_an_operator_once(site):
    site.put(LMP, DAY, prices(DAY, 9000))
    fetch_at("2026-07-31 14:00")
    fetch_at("2026-07-31 16:01")
    assert in_force() == {None}
    assert DataChange.objects.count() == 1


def test_a_report_that_is_not_there_is_asked_for_less_and_less_until_it_is(site):
    fetch_at("2026-07-31 14:00")
    pauses = []
    for _ in range(9):
        due_at = fetch_of().due_at
        pauses.append(round((due_at - clock.now()) / timedelta(minutes=1)))
        fetch_at(due_at + timedelta(seconds=5))
    assert pauses == [1, 2, 4, 8, 16, 32, 64, 120, 120]
    site.put_day(DAY)
    fetch_at(fetch_of().due_at)
    assert in_force() == {200}
    assert fetch_of().fault == ""


def test_a_site_that_is_down_is_asked_once_in_each_pause_and_raises_one_alert(site, operator):
    site.trouble = lambda handler: handler.answer(503)
    fetch_at("2026-08-05 12:00")
    assert site.answers == [503]
    for _ in range(4):
        fetch_at(FetchPause.objects.get().ends_at + timedelta(seconds=5))
    assert site.answers == [503] * 5
    assert alerts() == ["Reports cannot be fetched"]
    assert "tra_failing_fetches 5.0" in Api(operator).get("metrics/").text
    site.trouble = None
    site.put_day(DAY)
    fetch_at(clock.now() + timedelta(minutes=17))
    assert in_force() == {200}
    assert alerts() == []


def test_one_report_that_always_fails_holds_up_no_other(site):
    site.trouble = lambda handler: (
        handler.answer(500) if LMP in handler.path else handler.answer(200, schedules(DAY, 5))
    )
    fetch_at("2026-08-02 01:00")
    for _ in range(3):
        fetch_at(clock.now() + timedelta(minutes=5))
    assert in_force("export_mw") == {5_00}


def test_a_site_is_left_alone_for_as_long_as_it_asks_unless_an_operator_says_so(site, operator):
    site.trouble = lambda handler: handler.answer(429, **{"Retry-After": 3600})
    fetch_at("2026-07-31 14:00")
    fetch_at("2026-07-31 14:55")
    assert site.answers == [429]
    assert Api(operator).post(f"market-data/fetches/{fetch_of().pk}/retry/").status_code == 200
    fetch_at()
    assert site.answers == [429, 429]


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        (lambda handler: handler.answer(200, b"Down for maintenance"), "not XML"),
        (
            lambda handler: handler.answer(200, b"<html><body>Sign in</body></html>"),
            "PUB_DAHourlyIntertieLMP_20260801.xml",
        ),
        (lambda handler: handler.answer(200, prices("2026-07-31", 2)), "for 2026-07-31 in its place"),
        (lambda handler: handler.answer(200, schedules(DAY, 2)), f"sent {SCHEDULES} XML"),
        (lambda handler: handler.answer(200, prices(DAY, 2)[:900], **{"Content-Length": 5000}), "broke off"),
        (lambda handler: handler.answer(200, b"<a>" + b" " * 2**24), "larger than 16 MB"),
        (lambda handler: handler.answer(302, Location=f"{handler.server.url}/elsewhere"), "redirects"),
        (lambda handler: handler.drip(), "took more than"),
        (lambda handler: handler.rfile.read(1), "timed out"),
    ],
)
def test_whatever_else_the_site_does_is_named_and_imports_nothing(site, monkeypatch, trouble, cause):
    if cause in ("took more than", "timed out"):
        monkeypatch.setattr("settlement.report_site.SILENCE_SECONDS", 0.5 if cause == "timed out" else 15)
        monkeypatch.setattr("settlement.report_site.DEADLINE_SECONDS", 0.5)
    site.trouble = trouble
    fetch_at("2026-07-31 14:00")
    assert cause in fetch_of().fault
    assert not DataImport.objects.exists()


def test_it_is_off_by_default(settings):
    assert settings.REPORTS_URL == ""
    assert "fetch" not in settings.CELERY_BEAT_SCHEDULE
