"""Letters of credit that expire: the warnings, drawing on them, and what they still back."""

import pytest

from deposits.actions.letters import draw_letter, record_non_renewal
from settlement.actions.deposits import write_down_deposit
from tests.support import build
from tests.support.build import OPERATOR, cents, day, travel
from tests.support.checks import refused
from tests.support.state import alerts, balance, invoices, position

pytestmark = pytest.mark.usefixtures("books")


@pytest.fixture
def letter(bob):
    """Bob's bank has said that his letter ends on 31 July."""
    return record_non_renewal(actor=OPERATOR, deposit=bob.deposits.get(), expiry_date=day("2026-07-31"))


def warnings(participant):
    return [notice.subject for notice in participant.notices.filter(subject__contains="letter of credit")]


def test_a_letter_that_is_not_replaced_is_warned_of_and_then_drawn(bob, letter):
    travel("2026-06-15 23:00")
    assert warnings(bob) == []
    travel("2026-07-17 23:00")
    assert warnings(bob) == ["Your letter of credit will expire"]
    assert alerts() == []
    with refused("not_drawable"):
        draw_letter(actor=OPERATOR, deposit=letter)
    travel("2026-07-18 00:00")
    assert alerts() == ["BOB's letter of credit may be drawn"]
    draw_letter(actor=OPERATOR, deposit=letter)
    travel("2026-08-02 00:00")
    assert position(bob).cover.cash_cents == cents(10_000)
    assert balance("bank") == cents(10_000)
    assert balance("letters") == 0
    assert alerts() == []


def test_the_last_cents_of_a_letter_cannot_become_a_deposit(bob, letter):
    write_down_deposit(actor=OPERATOR, deposit=letter, amount_cents=cents("9999.50"), reason="x")
    travel("2026-07-18 00:00")
    with refused("not_drawable"):
        draw_letter(actor=OPERATOR, deposit=letter)


def test_a_letter_that_is_replaced_just_expires(bob, letter):
    build.deposit(bob, "10000", kind="letter_of_credit")
    travel("2026-07-20 00:00")
    with refused("not_drawable"):
        draw_letter(actor=OPERATOR, deposit=letter)
    travel("2026-08-01 00:00")
    assert warnings(bob) == []
    assert alerts() == []
    assert balance("letters") == cents(10_000)


def test_drawing_one_letter_does_not_replace_another(bob, letter):
    other = build.deposit(bob, "10000", kind="letter_of_credit")
    record_non_renewal(actor=OPERATOR, deposit=other, expiry_date=day("2026-07-31"))
    travel("2026-07-20 00:00")
    assert [draw_letter(actor=OPERATOR, deposit=deposit).balance_cents for deposit in (letter, other)] == [0, 0]


def test_a_letter_that_backed_the_bids_sets_the_forfeit_even_once_it_has_expired(bob):
    record_non_renewal(actor=OPERATOR, deposit=bob.deposits.get(), expiry_date=day("2026-07-10"))
    build.win(bob, build.long_term()[0], "ON-NY", 1000, 10)
    travel("2026-07-30 12:00")
    assert invoices(bob)[1] == ("default", "1000.00", "1000.00", "due")


def test_a_letter_stays_for_the_second_round_of_an_auction(alice, august):
    carol = build.participant("CAROL", credit="10000", excess="return")
    first, second = build.long_term(opens="2026-07-09")
    build.win(carol, august, "ON-NY", 1, 1)
    travel(first.opens_at)
    build.bid(carol, first, "ON-NY", (1, 1))
    build.win(alice, first, "ON-NY", 2, 25)
    build.pay(carol, 1)
    assert position(carol, second).limit_cents == cents(100_000)
    travel("2026-07-30 00:00")
    assert position(carol).limit_cents == 0
