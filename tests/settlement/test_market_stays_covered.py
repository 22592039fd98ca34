"""No bid rests on collateral that could not be collected. Numbers are those of the money cases."""

import pytest

from deposits.actions.letters import draw_letter, record_non_renewal
from deposits.actions.participants import authorise_participant
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, day, pay, travel, void, win
from tests.support.checks import refused
from tests.support.state import alerts, held, invoices, position, status
from tra_portal import clock

pytestmark = pytest.mark.usefixtures("books")


def expire(participant, on):
    return record_non_renewal(actor=OPERATOR, deposit=participant.deposits.earliest("pk"), expiry_date=day(on))


def test_17_drawing_a_letter_gives_no_limit_while_its_awards_are_unpaid(bob, august):
    letter = expire(bob, "2026-07-17")
    win(bob, august, "ON-NY", 1000, 100)
    draw_letter(actor=OPERATOR, deposit=letter)
    assert position(bob).limit_cents == 0
    pay(bob, 100_000)
    assert position(bob).limit_cents == cents(100_000)


def test_18_a_replaced_letter_stops_counting(bob, august):
    expire(bob, "2026-07-10")
    build.deposit(bob, "10000", kind="letter_of_credit")
    travel("2026-07-07 10:00")
    assert position(bob, august).limit_cents == cents(100_000)


def test_a_replaced_letter_that_already_backs_bids_can_be_drawn(bob, august):
    letter = expire(bob, "2026-07-24")
    build.deposit(bob, "10000", kind="letter_of_credit")
    win(bob, august, "ON-NY", 2000, 100)
    travel("2026-07-13 09:00")
    assert "BOB's letter of credit may be drawn" in alerts()
    draw_letter(actor=OPERATOR, deposit=letter)
    travel("2026-07-23 12:00")
    assert invoices(bob)[1] == ("default", "0.00", "0.00", "paid")


def test_a_replacement_that_missed_the_cut_off_leaves_the_old_letter_counting(bob, august):
    expire(bob, "2026-07-10")
    travel("2026-07-02 09:00")
    build.deposit(bob, "10000", kind="letter_of_credit")
    assert position(bob, august).limit_cents == cents(100_000)


def test_19_an_auction_paid_for_before_a_default_does_not_step_the_multiplier_back_up(bob, august):
    _, second = build.long_term()
    travel(august.opens_at)
    bid(bob, august, "ON-NY", (50, 100))
    win(bob, second, "ON-MICH", 1, 1)
    travel("2026-07-27 09:00")
    pay(bob, 1)
    assert held(bob)["ON-MICH", "2026-10"] == 1
    bob.refresh_from_db()
    assert bob.multiplier == 8


def test_20_a_participant_authorised_during_a_window_bids_from_the_next_round(market):
    first, second = build.long_term()
    carol = build.participant("CAROL", cash="1000", authorised=False)
    travel("2026-07-08 16:00")
    authorise_participant(actor=OPERATOR, participant=carol, agreement_date=clock.today())
    with refused("not_authorised"):
        bid(carol, first, "ON-NY", (1, 1))
    travel(second.opens_at)
    assert bid(carol, second, "ON-NY", (1, 1)).exposure_cents == cents(1)


def test_21_an_unanswered_application_lapses_when_the_result_is_voided(holder, bob, august, operators):
    application = build.assign(holder, bob, august.auction, "ON-NY", 1, "2026-08")
    void(august, operators)
    application.refresh_from_db()
    assert application.status == "lapsed"
    assert status(august) == "held"
