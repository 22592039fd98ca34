"""Nothing leaves while something is owed. Numbers are those of the money cases."""

import pytest

from auctions.actions.rounds import clear_again
from settlement.actions.assignments import accept_assignment
from settlement.actions.deposits import return_deposit, write_down_deposit
from settlement.actions.payments import refund_payment
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, import_hours, pay, reverse, send_all, travel, void, win
from tests.support.checks import refused
from tests.support.state import balance, cover, held, invoices, position, unsent

pytestmark = pytest.mark.usefixtures("books")


def test_5_payouts_are_netted_against_an_overdue_bill_and_the_deposit_stays(alice, august):
    november = build.short_term("2026-11-01", "2026-10-06")
    win(alice, august, "ON-NY", 10, 100)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-23 09:00")
    assert send_all() == cents(74_400)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 0, schedule=(0, 100))
    win(alice, november, "ON-NY", 10, 100)
    import_hours("2026-11-01", "2026-11-30", ["NY"], 1, schedule=(0, 100))
    travel("2026-12-23 09:00")
    assert send_all() == 0
    assert balance("receivable") == cents(2400)
    assert cover(alice) == (8000, 0)
    assert position(alice).limit_cents == cents(56_000)
    with refused("backs_a_commitment"):
        return_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(1), reason="Asked")


def test_a_bill_lowers_the_limit_when_it_is_overdue_though_the_worker_is_down(holder):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-23 09:00")
    send_all()
    import_hours("2026-08-01", "2026-08-31", ["NY"], 0, schedule=(0, 100))
    travel("2026-10-19 23:00")
    assert position(holder).limit_cents == cents(99_000)
    build.set_clock("2026-10-20 00:00")
    assert position(holder).limit_cents == cents(99_000 - 74_400)


def test_a_queued_payment_cannot_go_while_awards_are_overdue(bob, august):
    refund_payment(actor=OPERATOR, payment=pay(bob, 70))
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-23 09:00")
    with refused("overdue"):
        build.send(bob.remittances.get())


@pytest.mark.parametrize("when", ["before it is made", "before it is answered"])
def test_6_rights_whose_payment_is_reversed_cannot_be_assigned(alice, bob, when):
    first, second = build.long_term()
    win(bob, first, "ON-NY", 4000, 25)
    travel(second.closes_at)
    payment = pay(bob, 100_000)
    travel("2026-10-05 09:00")
    if when == "before it is made":
        reverse(payment)
        with refused("not_paid_for"):
            build.assign(bob, alice, first.auction, "ON-NY", 25, "2026-11")
    else:
        application = build.assign(bob, alice, first.auction, "ON-NY", 25, "2026-11")
        accept_assignment(actor=build.actor(alice), assignment=application)
        reverse(payment)
    travel("2026-10-09 09:00")
    assert held(alice) == {}


def test_7_a_letter_that_a_mistaken_payment_freed_comes_back(august):
    carol = build.participant("CAROL", credit="10000", excess="return")
    win(carol, august, "ON-NY", 50, 100)
    travel("2026-07-21 09:00")
    mistake = pay(carol, 5000)
    assert unsent(carol) == [("letter", "10000.00")]
    reverse(mistake)
    assert unsent(carol) == []
    assert cover(carol) == (0, 10_000)
    travel("2026-07-23 12:00")
    assert balance("to_collect") == cents(500)


def test_8_a_losers_deposit_stays_when_its_bid_stands_again(august, operators):
    winner = build.participant("CAROL", cash="100000")
    loser = build.participant("DAVE", cash="10000", excess="return")
    travel(august.opens_at)
    bid(loser, august, "ON-NY", (900, 100))
    win(winner, august, "ON-NY", 1000, 100)
    travel("2026-07-21 09:00")
    assert invoices(loser) == [("purchases", "-10000.00", "-10000.00", "credit")]
    void(august, operators)
    travel("2026-07-27 09:00")
    assert send_all() == 0
    assert cover(loser) == (10_000, 0)
    clear_again(actor=OPERATOR, round=august)
    travel("2026-07-31 16:00")
    assert send_all() == cents(10_000)


@pytest.mark.parametrize(("when", "status"), [("2026-07-09 09:00", "unpaid"), ("2026-07-24 09:00", "revoked")])
def test_9_cash_that_was_confirmed_by_mistake_is_undone_as_a_payment_is(alice, august, when, status):
    win(alice, august, "ON-NY", 100, 100)
    travel(when)
    deposit = alice.deposits.get()
    write_down_deposit(actor=OPERATOR, deposit=deposit, amount_cents=cents(10_000), reason="It never came")
    build.sweep()
    assert held(alice) == {}
    assert alice.purchases.get().status == status
    assert balance("bank") == 0
    with refused("invalid_amount"):
        write_down_deposit(actor=OPERATOR, deposit=deposit, amount_cents=1, reason="Again")
    travel("2026-07-31 09:00")
    assert invoices(alice)[-1] == ("default", "1000.00", "1000.00", "overdue")


def test_cash_that_came_short_leaves_only_the_difference_owing(alice, august):
    win(alice, august, "ON-NY", 90, 100)
    write_down_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(1025), reason="A bank's fee")
    travel("2026-07-20 09:00")
    assert invoices(alice) == [("purchases", "25.00", "25.00", "due")]
    pay(alice, 25)
    assert held(alice) == {("ON-NY", "2026-08"): 100}


def test_cash_that_never_came_and_was_sent_back_is_invoiced(alice):
    deposit = return_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(4000), reason="Asked")
    send_all()
    return_deposit(actor=OPERATOR, deposit=deposit, amount_cents=cents(6000), reason="Asked")
    write_down_deposit(actor=OPERATOR, deposit=deposit, amount_cents=cents(10_000), reason="It never came")
    build.sweep()
    assert unsent(alice) == []
    assert invoices(alice) == [("correction", "4000.00", "4000.00", "due")]
