"""Noticing the portal's downtime and stopped work, and holding the rounds that downtime makes invalid."""

from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F

from auctions.actions.downtime import record_downtime
from auctions.actions.rounds import clear_again
from auctions.models.contingencies import Advisory
from tests.support import build
from tests.support.build import OPERATOR, est, travel
from tests.support.clients import Api
from tests.support.state import alerts, status
from tra_portal.actions import pulses
from tra_portal.actions.triggers import watch_the_triggers
from tra_portal.models import Pulse
from tra_portal.models.health import Downtime, ShortBreak

pytestmark = pytest.mark.usefixtures("books")


def go_silent(part, **duration):
    """Backdate a part's last pulse by the duration."""
    pulses.record_pulse(part)
    Pulse.objects.filter(part=part).update(
        real_at=F("real_at") - timedelta(**duration), at=F("at") - timedelta(**duration)
    )


@pytest.mark.parametrize("web_is_back", [True, False])
def test_the_portal_notices_that_it_was_down_across_the_close(open_round, web_is_back):
    build.set_clock("2026-07-08 17:10")
    go_silent("web", minutes=15)
    if web_is_back:
        pulses.record_pulse("web")
    build.sweep()
    assert status(open_round) == "held"
    assert Downtime.objects.count() == web_is_back
    assert "last two hours" in Advisory.objects.get().text
    clear_again(actor=OPERATOR, round=open_round)
    build.sweep()
    assert status(open_round) == "published"


@pytest.mark.parametrize(("part", "seconds"), [("worker", 9000), ("scheduler", 9000), ("sweep", 9000), ("web", 8)])
def test_a_worker_that_was_down_or_a_quick_restart_is_not_downtime(open_round, part, seconds):
    build.set_clock("2026-07-08 17:00:05")
    go_silent(part, seconds=seconds)
    pulses.record_pulse(part)
    build.sweep()
    assert status(open_round) == "published"
    assert Downtime.objects.count() == 0


@pytest.mark.parametrize(
    ("back_at", "seconds", "counts"),
    [
        ("16:30:00", 11, True),
        ("16:30:00", 9, False),
        ("14:59:00", 50, False),
        ("15:00:12", 50, True),
        ("15:00:05", 50, False),
        ("17:00:20", 32, True),
        ("17:00:20", 25, False),
    ],
)
def test_ten_seconds_of_a_break_in_the_last_two_hours_hold_the_round(open_round, back_at, seconds, counts):
    build.set_clock(f"2026-07-08 {back_at}")
    go_silent("web", seconds=seconds)
    pulses.record_pulse("web")
    build.sweep()
    assert Downtime.objects.count() == counts
    assert ("The portal was down" in alerts()) is counts
    travel("2026-07-08 17:01")
    assert status(open_round) == ("held" if counts else "published")
    assert not ShortBreak.objects.exists()


@pytest.mark.parametrize(("seconds", "outcome"), [(13, "held"), (5, "published")])
def test_a_short_break_that_is_still_going_on_at_the_close_counts(open_round, seconds, outcome):
    build.set_clock(open_round.closes_at)
    go_silent("web", seconds=seconds)
    build.sweep()
    assert status(open_round) == outcome


def test_work_that_is_left_undone_raises_an_alert_although_every_part_is_alive(open_round, settings):
    settings.SANDBOX = False
    build.set_clock(open_round.closes_at + timedelta(minutes=6))
    for part in Pulse.Part:
        pulses.record_pulse(part)
    pulses.watch_the_worker()
    assert alerts() == ["Scheduled work has stopped"]
    build.sweep()
    pulses.watch_the_worker()
    assert alerts() == []


def test_a_trigger_that_is_switched_off_while_the_market_runs_raises_an_alert(market):
    connection.cursor().execute("ALTER TABLE settlement_line DISABLE TRIGGER USER")
    try:
        watch_the_triggers()
    finally:
        connection.cursor().execute("ALTER TABLE settlement_line ENABLE TRIGGER USER")
    assert alerts() == ["The market's history is not protected"]
    watch_the_triggers()
    assert alerts() == []


def test_a_move_of_the_sandbox_clock_is_not_downtime(open_round):
    pulses.record_pulse("web")
    travel("2026-07-20 00:00")
    pulses.record_pulse("web")
    assert status(open_round) == "published"
    assert Downtime.objects.count() == 0


@pytest.mark.parametrize(("until", "outcome"), [("2026-07-08 09:00", "published"), ("2026-07-08 09:01", "held")])
def test_recorded_downtime_holds_a_round_only_if_it_makes_it_invalid(open_round, operator, until, outcome):
    Api(operator).post("outages/", {"starts_at": "2026-07-07T09:00", "ends_at": until, "reason": "The network"})
    assert len(alerts()) == (outcome == "held")
    travel(open_round.closes_at)
    assert status(open_round) == outcome


def test_downtime_recorded_after_the_result_suggests_voiding_it(open_round):
    travel("2026-07-08 18:00")
    record_downtime(actor=OPERATOR, starts_at=est("2026-07-08 16:00"), ends_at=est("2026-07-08 16:30"), reason="x")
    assert status(open_round) == "published"
    assert alerts() == ["Downtime makes ST_20260801 invalid"]


def test_the_web_server_mails_that_the_worker_has_stopped(operator, mailoutbox):
    for part in Pulse.Part:
        pulses.record_pulse(part)
    go_silent("worker", minutes=3)
    for _ in range(2):
        pulses.watch_the_worker()
    assert ["No sign of: worker." in mail.body for mail in mailoutbox] == [True]
    assert [pulse["part"] for pulse in Api(operator).get("today/").json()["health"] if not pulse["is_alive"]] == [
        "worker"
    ]
    pulses.record_pulse("worker")
    pulses.watch_the_worker()
    assert alerts() == []
