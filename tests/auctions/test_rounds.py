"""Closing, clearing and publishing rounds on schedule, and what happens when a step fails."""

from dataclasses import replace
from datetime import timedelta
from unittest.mock import Mock

import pytest

from auctions.actions import rounds
from auctions.actions.rounds import clear_again
from auctions.actions.windows import postpone_round
from auctions.models import PathResult, Round
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, day
from tests.support.checks import refused
from tests.support.state import alerts, awards, status
from tra_portal.models import AuditEntry, StepFailure
from tra_portal.scheduling import schedule
from tra_portal.scheduling.schedule import Queue


@pytest.fixture
def faulty_engine(monkeypatch):
    """Make the clearing engine overcharge by a cent, until `undo` is called."""
    engine = rounds.clear_path

    def overcharging(*args):
        outcome = engine(*args)
        return replace(outcome, price_cents=outcome.price_cents and outcome.price_cents + 1)

    monkeypatch.setattr(rounds, "clear_path", overcharging)
    return monkeypatch


def test_round_two_offers_its_share_and_what_round_one_left(alice):
    first, second = build.long_term()
    build.travel(first.opens_at)
    bid(alice, first, "ON-NY", (5, 10))
    build.travel(first.closes_at)
    assert {offer.path.name: offer.offered_mw for offer in second.offers.all()} == build.OFFERS | {"ON-NY": 90}
    assert status(first) == "published"
    assert status(second) == "scheduled"
    build.travel(second.opens_at)
    assert bid(alice, second, "ON-NY", (5, 90)).pk


def test_a_replacement_takes_a_new_place_in_a_tie(alice, bob):
    carol = build.participant("CAROL", cash="100")
    open_round = build.short_term()
    build.travel(open_round.opens_at)
    bid(alice, open_round, "ON-NY", (5, 50))
    build.travel("2026-07-07 11:00")
    bid(bob, open_round, "ON-NY", (5, 99))
    build.travel("2026-07-07 12:00")
    bid(alice, open_round, "ON-NY", (5, 99))
    bid(carol, open_round, "ON-NY", (6, 1))
    build.travel(open_round.closes_at)
    assert awards(open_round) == {("ON-NY", "ALICE"): 49, ("ON-NY", "BOB"): 50, ("ON-NY", "CAROL"): 1}


def test_a_result_that_fails_the_check_is_held_until_it_passes(alice, operator, mailoutbox, faulty_engine):
    first, second = build.long_term()
    build.travel(first.opens_at)
    bid(alice, first, "ON-NY", (5, 10))
    build.travel(first.closes_at)
    schedule.run_due(Queue.MAIL)
    assert status(first) == "held"
    assert PathResult.objects.count() == 0
    assert [(mail.subject, mail.to) for mail in mailoutbox] == [
        ("[TRA Portal] LT_20261001 round 1 is held", ["olga@example.com"])
    ]
    assert "On ON-NY, the clearing price is not the lowest price that won" in mailoutbox[0].body

    build.travel("2026-07-09 23:59")
    assert alerts() == ["LT_20261001 round 1 is held"]
    build.travel(second.opens_at)
    assert "Overdue: LT_20261001 round 1 is held" in alerts()
    assert status(second) == "scheduled"
    with refused("window_closed"):
        bid(alice, second, "ON-NY", (5, 10))

    faulty_engine.undo()
    clear_again(actor=OPERATOR, round=first)
    build.sweep()
    assert status(first) == "published"
    assert status(second) == "open"
    assert alerts() == []
    assert first.results.get(path__name="ON-NY").price_cents == cents(5)


def test_a_round_that_never_opened_is_held_for_a_new_window(alice, faulty_engine):
    first, second = build.long_term()
    build.travel(first.opens_at)
    bid(alice, first, "ON-NY", (5, 10))
    build.travel("2026-07-16 09:00")
    assert status(second) == "held"
    faulty_engine.undo()
    clear_again(actor=OPERATOR, round=first)
    build.sweep()
    with refused("never_opened"):
        clear_again(actor=OPERATOR, round=second)
    with refused("too_early"):
        postpone_round(actor=OPERATOR, round=second, opens_date=day("2026-07-15"), reason="Late")
    with refused("too_late"):
        postpone_round(actor=OPERATOR, round=second, opens_date=day("2026-10-01"), reason="Late")
    with refused("wrong_status"):
        postpone_round(actor=OPERATOR, round=first, opens_date=day("2026-07-21"), reason="Late")
    postpone_round(actor=OPERATOR, round=second, opens_date=day("2026-07-21"), reason="Late")
    build.travel("2026-07-21 09:00")
    assert status(second) == "open"
    assert alerts() == []
    assert Round.objects.get(pk=second.pk).auction.invoice_date == day("2026-08-04")


def test_a_worker_that_is_down_through_both_rounds_does_not_clear_the_second_empty(alice):
    _, second = build.long_term()
    build.set_clock(second.closes_at)
    build.sweep()
    assert status(second) == "held"


def test_a_leap_of_the_sandbox_clock_is_lived_through(alice):
    build.long_term()
    build.travel("2026-07-20 12:00")
    assert [round.published_at - round.closes_at for round in Round.objects.all()] == [timedelta(0)] * 2


def test_overdue_steps_run_in_date_order(alice):
    build.short_term("2026-09-01", "2026-08-11")
    build.long_term(opens="2026-07-09")
    build.short_term()
    build.set_clock("2026-08-13 09:00")
    build.sweep()
    published = AuditEntry.objects.filter(action="publish_round").order_by("pk")
    assert [entry.summary.split(":")[0].removeprefix("Published ") for entry in published] == [
        "ST_20260801",
        "LT_20261001 round 1",
        "ST_20260901",
    ]


def test_a_step_that_fails_is_reported_and_retried_and_stops_nothing_else(alice, monkeypatch):
    broken = build.short_term()
    sound = build.short_term("2026-09-01", "2026-08-11", {"ON-NY": 7})
    engine = rounds.clear_path
    monkeypatch.setattr(rounds, "clear_path", lambda mw, bids: engine(mw, bids) if mw == 7 else 1 / 0)
    build.set_clock(sound.closes_at)
    schedule.run_due(Queue.CLEARING)
    assert status(broken) == "closed"
    assert status(sound) == "published"
    assert alerts() == ["A scheduled step failed: ST_20260801 clears"]
    monkeypatch.undo()
    build.travel(sound.closes_at + timedelta(minutes=2))
    assert status(broken) == "published"
    assert alerts() == []
    assert StepFailure.objects.count() == 0


def test_mail_that_is_down_is_sent_later(alice, operator, mailoutbox, monkeypatch):
    schedule.run_due(Queue.MAIL)
    mailoutbox.clear()
    build.declare(alice, "5")
    with monkeypatch.context() as patch:
        patch.setattr("tra_portal.mail.send_mail", Mock(side_effect=ConnectionRefusedError))
        schedule.run_due(Queue.MAIL)
    assert schedule.run_due(Queue.MAIL) == 0
    build.set_clock("2026-05-04 09:10")
    schedule.run_due(Queue.MAIL)
    assert [mail.subject.removeprefix("[TRA Portal] ") for mail in mailoutbox] == [
        "Confirm ALICE's deposit of $5.00 as cash",
        "Mail is not being sent",
    ]
