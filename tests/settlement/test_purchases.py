"""Paying for awards: deposits that are applied or returned, invoices, payments, refunds and reversals."""

import pytest

from deposits.actions.participants import set_cash_only
from settlement.actions.assignments import apply_to_assign
from settlement.actions.payments import refund_payment, reverse_payment
from settlement.actions.statements import delay_statements
from settlement.models import Booking, Invoice
from tests.support import build
from tests.support.build import OPERATOR, cents, day, pay, travel, win
from tests.support.checks import refused
from tests.support.clients import Api, browser
from tests.support.state import alerts, balance, held, invoices, position, unsent
from tra_portal.rules.market_time import months_from
from tra_portal.scheduling import schedule

pytestmark = pytest.mark.usefixtures("books")

AUGUST = {("ON-NY", "2026-08"): 100}


@pytest.mark.parametrize(
    ("cash", "credit", "owed", "until_paid", "after"),
    [
        ("10000", None, 0, 50_000, 50_000),
        (None, "10000", 5000, 95_000, 100_000),
        ("2000", "10000", 3000, 97_000, 100_000),
    ],
)
def test_an_award_of_5000_against_each_kind_of_deposit(august, cash, credit, owed, until_paid, after):
    carol = build.participant("CAROL", cash=cash, credit=credit)
    win(carol, august, "ON-NY", 50, 100)
    assert position(carol).limit_cents == cents(until_paid)
    assert position(carol).committed_cents == 0
    assert held(carol) == ({} if owed else AUGUST)
    travel("2026-07-22 16:00")
    assert invoices(carol) == [("purchases", f"{owed}.00", f"{owed}.00", "due" if owed else "paid")]
    if owed:
        pay(carol, owed)
    travel("2026-07-30 00:00")
    assert position(carol).limit_cents == cents(after)
    assert held(carol) == AUGUST
    assert balance("clearing") == cents(5000)


def test_the_workbooks_rounding(august):
    carol = build.participant("CAROL", cash="10000.75")
    win(carol, august, "ON-NY", "975.50", 1)
    assert position(carol).limit_cents == cents(90_253)


def test_statements_and_the_invoice_come_on_their_dates(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-19 23:59")
    assert invoices(bob) == []
    travel("2026-07-20 00:00")
    invoice = bob.invoices.get()
    assert str(invoice) == "INV-000001"
    assert invoice.period == "2026-07-06 to 2026-07-12"
    assert invoice.due_date == day("2026-07-22")
    pay(bob, 5000)
    travel("2028-06-01 00:00")
    stated = bob.statements.filter(run__day=None).order_by("pk")
    assert [
        (statement.run.stage, str(statement.run.issue_date), str(statement.run.deadline_date)) for statement in stated
    ] == [
        ("preliminary", "2026-07-10", "2026-07-14"),
        ("final", "2026-07-16", "2026-07-20"),
        ("final recalculated", "2028-05-31", "2028-06-28"),
    ]


def test_one_invoice_covers_a_week_and_payments_go_to_the_oldest_auction(bob, august):
    first, second = build.long_term(opens="2026-07-06", round_gap=3)
    win(bob, first, "ON-MICH", 100, 10)
    build.bid(bob, august, "ON-NY", (30, 100))
    win(bob, second, "ON-MICH", 50, 20)
    travel("2026-07-20 12:00")
    assert invoices(bob) == [("purchases", "5000.00", "5000.00", "due")]
    pay(bob, "2999.99")
    assert held(bob) == {}
    pay(bob, "1000.01")
    assert held(bob) == AUGUST
    assert invoices(bob)[0][2] == "1000.00"
    pay(bob, 1000)
    assert held(bob) == AUGUST | {
        ("ON-MICH", f"{month:%Y-%m}"): 30 for month in months_from(day("2026-10-01"), day("2027-09-01"))
    }


def test_delayed_statements_give_an_estimated_invoice_that_is_not_billed_again(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    delay_statements(actor=OPERATOR, booking=Booking.objects.get(), is_delayed=True)
    travel("2026-07-21 09:00")
    assert bob.invoices.get().is_estimate
    assert bob.statements.count() == 0
    pay(bob, 5000)
    delay_statements(actor=OPERATOR, booking=Booking.objects.get(), is_delayed=False)
    build.sweep()
    travel("2026-08-10 00:00")
    assert bob.statements.count() == 2
    assert invoices(bob) == [("purchases", "5000.00", "0.00", "paid")]


def test_an_invoice_that_is_late_still_leaves_two_days_to_pay(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    build.set_clock("2026-07-28 10:00")
    build.sweep()
    assert bob.invoices.get().due_date == day("2026-07-30")
    assert invoices(bob)[0][3] == "due"


def test_an_excess_payment_is_refunded_or_goes_to_the_next_auction(bob, august):
    september = build.short_term("2026-09-01", "2026-08-11")
    win(bob, august, "ON-NY", 50, 100)
    pay(bob, 5000, reference="W1")
    with refused("duplicate_payment"):
        pay(bob, 5000, reference="w1")
    with refused("invalid_amount", "in_the_future"):
        pay(bob, 0, received="2026-07-09")
    twice = pay(bob, 5000, reference="W2")
    extra = pay(bob, 70)
    assert alerts() == ["BOB has paid more than it owes"]
    refund_payment(actor=OPERATOR, payment=twice)
    with refused("nothing_to_refund"):
        refund_payment(actor=OPERATOR, payment=twice)
    win(bob, september, "ON-NY", 7, 10)
    extra.item.refresh_from_db()
    assert extra.unapplied_cents == 0
    assert held(bob)["ON-NY", "2026-09"] == 10
    build.send_all()
    assert balance("bank") == cents(5070)


def test_a_mistaken_payment_takes_its_rights_back_with_it(alice, bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-21 09:00")
    reverse_payment(actor=OPERATOR, payment=pay(bob, 5000), reason="Another participant's")
    assert held(bob) == {}
    assert position(bob).limit_cents == cents(95_000)
    assert balance("clearing") == 0
    wrong = pay(bob, 50_000)
    pay(bob, 5000)
    reverse_payment(actor=OPERATOR, payment=wrong, reason="A slipped digit")
    with refused("already_reversed"):
        reverse_payment(actor=OPERATOR, payment=wrong, reason="Again")
    travel("2026-07-30 00:00")
    assert held(bob) == AUGUST
    assert invoices(bob)[0][3] == "paid"
    assert balance("payable") == 0


def test_rights_that_have_begun_stay_when_their_payment_is_reversed(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    payment = pay(bob, 5000)
    travel("2026-08-03 09:00")
    reverse_payment(actor=OPERATOR, payment=payment, reason="Recalled")
    build.sweep()
    assert held(bob) == AUGUST
    assert invoices(bob)[0][3] == "overdue"
    assert alerts() == ["BOB has an overdue invoice"]
    build.import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-22 00:00")
    assert invoices(bob)[0][3] == "paid"
    assert build.send_all() == cents(74_400 - 5000)


def test_a_pending_assignment_does_not_keep_rights_whose_payment_is_reversed(alice, bob, august):
    win(bob, august, "ON-NY", 50, 100)
    payment = pay(bob, 5000)
    rights = {"auction": august.auction, "path": bob.holdings.get().path, "mw": 1}
    assignment = apply_to_assign(
        actor=build.actor(bob), assignor=bob, assignee="ALICE", months=[day("2026-08-01")], **rights
    )
    reverse_payment(actor=OPERATOR, payment=payment, reason="Recalled")
    assignment.refresh_from_db()
    assert held(bob) == {}
    assert assignment.status == "lapsed"


def test_excess_cash_is_a_credit_that_the_operator_pays_in_four_days(august):
    winner, loser = (build.participant(code, cash="10000", excess="return") for code in ("CAROL", "DAVE"))
    travel(august.opens_at)
    build.bid(loser, august, "ON-NY", (1, 1))
    build.deposit(winner, "777", excess="return")  # For a later auction.
    win(winner, august, "ON-NY", 40, 100)
    travel("2026-07-23 23:00")
    assert invoices(winner) == [("purchases", "-6000.00", "-6000.00", "credit")]
    assert invoices(loser) == [("purchases", "-10000.00", "-10000.00", "credit")]
    travel("2026-07-24 00:00")
    assert "Payments are waiting to be sent" in alerts()
    assert invoices(winner)[0][3] == "credit"
    build.send_all()
    assert invoices(winner)[0][3] == "paid"
    assert balance("bank") == cents(4777)


def test_nothing_is_returned_between_the_rounds_of_another_auction(august):
    carol = build.participant("CAROL", cash="10000", excess="return")
    first, _ = build.long_term(opens="2026-07-14", round_gap=10)
    win(carol, august, "ON-NY", 40, 100)
    win(carol, first, "ON-NY", 1000, 20)
    travel("2026-07-20 00:00")
    assert invoices(carol)[0][1] == "0.00"
    assert position(carol).limit_cents == cents(60_000)


def test_a_letter_goes_back_only_after_full_payment(august):
    carol = build.participant("CAROL", credit="10000", excess="return")
    win(carol, august, "ON-NY", 50, 100)
    travel("2026-07-21 09:00")
    pay(carol, 4999)
    assert position(carol).cover.credit_cents == cents(10_000)
    pay(carol, 1)
    build.sweep()
    assert position(carol).limit_cents == 0
    assert unsent(carol) == [("letter", "10000.00")]


def test_under_cash_only_a_letter_counts_for_nothing():
    carol = build.participant("CAROL", cash="100", credit="10000")
    set_cash_only(actor=OPERATOR, participant=carol, is_cash_only=True)
    assert position(carol).limit_cents == cents(1000)


def test_invoice_numbers_have_no_gaps_after_a_step_fails(alice, bob, august, monkeypatch):
    travel(august.opens_at)
    build.bid(alice, august, "NY-ON", (1, 1))
    win(bob, august, "ON-NY", 1, 1)
    travel("2026-07-19 12:00")
    with monkeypatch.context() as patch:
        patch.setattr("settlement.fragments.invoices.notify", lambda to, kind, **kwargs: 1 / (to != alice))
        build.set_clock("2026-07-20 00:00")
        schedule.run_due(schedule.Queue.MARKET)
    travel("2026-07-20 01:00")
    assert list(Invoice.objects.order_by("number").values_list("number", "participant__code")) == [
        (1, "BOB"),
        (2, "ALICE"),
    ]


def test_a_purchase_statement_shows_the_cash_applied_and_comes_with_a_notice(august):
    carol = build.participant("CAROL", cash="2000", credit="10000")
    win(carol, august, "ON-NY", 50, 100)
    travel("2026-07-10 09:00")
    [statement] = Api(carol).list("statements/")
    assert statement["total"] == "5000.00"
    assert statement["cash_applied"] == "2000.00"
    notice = carol.notices.get(subject="Preliminary statement for August 2026, monthly (ST_20260801)")
    assert notice.text == "Check it. You can disagree until Tue 14 Jul 2026."
    assert "$3,000.00" in browser(carol).get(notice.url).text


@pytest.mark.parametrize("is_lifted", [False, True])
def test_a_demand_for_cash_speaks_of_letters_only_to_one_who_has_one(alice, bob, is_lifted):
    for participant in (alice, bob):
        set_cash_only(actor=OPERATOR, participant=participant, is_cash_only=True)
        set_cash_only(actor=OPERATOR, participant=participant, is_cash_only=not is_lifted)
    assert "Letters of credit" in bob.notices.latest("pk").text
    assert "letter" not in alice.notices.latest("pk").text.lower()
    assert "The limit has not changed." in alice.notices.latest("pk").text
