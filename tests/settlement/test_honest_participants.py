"""Whoever does everything right loses nothing. Numbers are those of the money cases."""

from decimal import Decimal

import pytest

from auctions.actions.limits import set_upper_limit
from auctions.actions.rounds import clear_again
from settlement.actions.assignments import accept_assignment
from settlement.actions.disagreements import file_disagreement
from settlement.models import Default
from tests.support import build
from tests.support.build import (
    OPERATOR,
    bid,
    cents,
    day,
    import_hours,
    pay,
    reverse,
    send_all,
    travel,
    uphold,
    void,
    win,
)
from tests.support.checks import refused
from tests.support.state import alerts, balance, held, invoices, position

pytestmark = pytest.mark.usefixtures("books")


def test_10_each_payment_goes_to_the_invoice_that_is_due_first(bob, august, operators):
    _, second = build.long_term()
    travel(august.opens_at)
    bid(bob, august, "ON-NY", (50, 100))
    win(bob, second, "ON-MICH", 100, 10)
    void(august, operators)
    travel("2026-07-28 09:00")
    clear_again(actor=OPERATOR, round=august)
    travel("2026-07-29 16:00")
    assert [str(invoice.due_date) for invoice in bob.invoices.order_by("pk")] == ["2026-07-29", "2026-07-30"]
    pay(bob, 1000)
    travel("2026-07-30 16:00")
    pay(bob, 5000)
    travel("2026-08-05 09:00")
    assert not Default.objects.exists()
    assert held(bob)["ON-NY", "2026-08"] == 100
    assert held(bob)["ON-MICH", "2026-10"] == 10


def test_11_a_bill_is_paid_before_awards_that_are_not_yet_invoiced(bob, august):
    november = build.short_term("2026-11-01", "2026-10-13")
    win(bob, august, "ON-NY", 10, 10)
    pay(bob, 100)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-23 09:00")
    send_all()
    import_hours("2026-08-01", "2026-08-31", ["NY"], 0, schedule=(0, 100))
    win(bob, november, "ON-NY", 100, 100)
    travel("2026-10-15 09:00")
    pay(bob, 7440)
    travel("2026-10-21 09:00")
    assert invoices(bob)[-1] == ("payouts", "7440.00", "0.00", "paid")


@pytest.mark.parametrize("reference", ["INV-000002", "wire inv 2 thanks", "INV000002/TR"])
def test_a_payment_goes_first_to_the_invoice_that_it_quotes(bob, august, operators, reference):
    _, second = build.long_term()
    travel(august.opens_at)
    bid(bob, august, "ON-NY", (50, 100))
    win(bob, second, "ON-MICH", 100, 10)
    void(august, operators)
    travel("2026-07-28 09:00")
    clear_again(actor=OPERATOR, round=august)
    build.sweep()
    pay(bob, 5000, reference=reference)
    assert [due for _, _, due, _ in invoices(bob)] == ["1000.00", "0.00"]


def test_a_payment_on_the_last_day_that_is_recorded_the_next_morning_is_no_default(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-23 11:59")
    pay(bob, 5000, received="2026-07-22")
    travel("2026-07-24 09:00")
    assert not Default.objects.exists()
    assert alerts() == []


def test_a_real_payment_finds_its_invoice_when_a_mistaken_one_is_reversed(bob, august):
    _, second = build.long_term()
    travel(august.opens_at)
    bid(bob, august, "ON-NY", (50, 100))
    win(bob, second, "ON-MICH", 500, 10)
    travel("2026-07-21 09:00")
    mistake = pay(bob, 5000)
    pay(bob, 5000)
    travel("2026-07-24 09:00")
    reverse(mistake)
    assert held(bob) == {("ON-NY", "2026-08"): 100}
    assert not Default.objects.exists()


def test_12_rights_that_were_not_resold_are_restored_though_the_limit_has_dipped(bob):
    rating = build.capability("ON-NY", 1600)
    set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(100), reason="The board")
    win(bob, build.short_term(offers={"ON-NY": 100}), "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(99), reason="The board")
    pay(bob, 5000, received="2026-07-22")
    assert held(bob) == {("ON-NY", "2026-08"): 100}
    assert balance("clearing") == cents(5000)


def test_13_a_deposit_for_a_later_auction_does_not_go_back_with_an_earlier_one(market):
    september = build.short_term("2026-09-01", "2026-08-04")
    first, _ = build.long_term(opens="2026-08-18")
    carol = build.participant("CAROL", cash="1000", excess="return")
    travel("2026-07-24 09:00")
    build.deposit(carol, "100000", excess="return", auction_name="LT_20261001")
    win(carol, september, "ON-NY", 1, 100)
    travel("2026-08-18 09:00")
    assert invoices(carol) == [("purchases", "-900.00", "-900.00", "credit")]
    assert position(carol, first).limit_cents == cents(1_000_000)
    travel("2026-09-02 09:00")
    assert send_all() == cents(100_900)


@pytest.mark.parametrize("order", [1, -1])
def test_14_bids_in_rounds_with_different_cut_offs_stand_in_either_order(august, order):
    first, _ = build.long_term(opens="2026-07-08")
    carol = build.participant("CAROL", cash="1000")
    travel("2026-06-30 09:00")
    build.deposit(carol, "10000")
    travel("2026-07-08 10:00")
    for round, lamination in [(first, (2000, 25)), (august, (50, 100))][::order]:
        bid(carol, round, "ON-NY", lamination)
    assert position(carol, august).remaining_cents == cents(5000)
    assert position(carol, first).remaining_cents == cents(55_000)
    with refused("limit_exceeded"):
        bid(carol, august, "NY-ON", ("50.01", 100))
    bid(carol, first, "ON-MICH", (2160, 25))
    assert position(carol, august).remaining_cents == cents(1000)


def test_15_a_dispute_runs_from_the_statement_that_holds_the_adjustment(holder, operators):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-02 09:00")
    statement = holder.statements.get(run__day__date="2026-08-04", run__stage="final")
    notice = uphold(statement, 10, operators)

    def dispute(reason, about=statement):
        return file_disagreement(actor=build.actor(holder), statement=about, kind="dispute", reason=reason)

    travel("2026-10-09 09:00")
    dispute("Before it is stated")
    travel("2026-11-13 23:00")
    notice.refresh_from_db()
    assert notice.dispute_by_date == day("2026-11-13")
    dispute("On the last day")
    dispute("On the statement that holds it", holder.statements.get(run__stage="recalculated"))
    travel("2026-11-14 00:00")
    with refused("too_late"):
        dispute("After it")


def test_16_an_answer_that_the_worker_gives_late_counts_from_its_due_date(holder, bob, august):
    travel("2026-07-28 09:00")
    accept_assignment(
        actor=build.actor(bob), assignment=build.assign(holder, bob, august.auction, "ON-NY", 4, "2026-08")
    )
    build.set_clock("2026-08-01 09:00")
    build.sweep()
    assert held(bob) == {("ON-NY", "2026-08"): 4}
