"""Mistakes, defaults and refunds that cross two auctions, or undo one another."""

import pytest

from settlement.actions.approvals import approve
from settlement.actions.collections import abandon_draw
from settlement.actions.deposits import return_deposit, write_down_deposit
from settlement.actions.disagreements import decide_disagreement, file_disagreement
from settlement.actions.leaving import leave_market
from settlement.actions.payments import refund_payment
from settlement.actions.remittances import cancel_remittance, record_came_back
from settlement.models import Adjustment, Collection, Default
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, day, pay, reverse, send_all, travel, uphold, win
from tests.support.checks import refused
from tests.support.state import alerts, balance, held, unsent

pytestmark = pytest.mark.usefixtures("books")

AUGUST = {("ON-NY", "2026-08"): 100}


def defaulted():
    return [str(default.purchase.booking) for default in Default.objects.filter(undone_at=None).order_by("pk")]


def win_both(participant, august, short_term_dollars, long_term_dollars):
    """Win awards that are due on 22 July, and others that are due on the 29th."""
    _, second = build.long_term()
    travel(august.opens_at)
    bid(participant, august, "ON-NY", (short_term_dollars // 100, 100))
    win(participant, second, "ON-MICH", long_term_dollars // 10, 10)


@pytest.mark.parametrize("is_sent", [False, True])
def test_a_real_payment_that_was_to_be_refunded_pays_when_its_duplicate_is_reversed(bob, august, is_sent):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-21 09:00")
    duplicate = pay(bob, 5000)
    refund_payment(actor=OPERATOR, payment=pay(bob, 5000))
    if is_sent:
        send_all()
    travel("2026-07-24 09:00")
    reverse(duplicate)
    assert held(bob) == AUGUST
    assert unsent(bob) == []
    assert balance("receivable") == cents(5000 if is_sent else 0)


@pytest.mark.parametrize("real", [["10000"], ["6000", "4000"]])
def test_real_cash_that_is_unsent_pays_when_a_duplicate_deposit_is_written_down(august, real):
    carol = build.participant("CAROL")
    *_, duplicate = (build.deposit(carol, amount, excess="return") for amount in (*real, "10000"))
    win(carol, august, "ON-NY", 50, 100)
    travel("2026-07-23 13:00")
    write_down_deposit(actor=OPERATOR, deposit=duplicate, amount_cents=cents(10_000), reason="Entered twice")
    travel("2026-07-31 09:00")
    assert held(carol) == AUGUST
    assert send_all() == cents(5000)


def test_a_part_payment_counts_once_towards_undoing_a_default(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    pay(bob, 2500, received="2026-07-22")
    cancel_remittance(actor=OPERATOR, remittance=bob.remittances.get(), reason="Keep it on account")
    pay(bob, 2500)
    assert defaulted() == ["ST_20260801"]


def test_a_part_whose_refund_came_back_pays_for_the_reinstated_rights(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    pay(bob, 2500, received="2026-07-22")
    send_all()
    record_came_back(actor=OPERATOR, remittance=bob.remittances.get(), reason="Bounced")
    pay(bob, 2500, received="2026-07-22")
    assert held(bob) == AUGUST
    assert unsent(bob) == []


def test_the_refund_of_a_payment_that_is_reversed_does_not_pay_for_another_auction(bob, august):
    win_both(bob, august, 1000, 5000)
    travel("2026-07-21 09:00")
    bounced = pay(bob, 3000)
    travel("2026-07-30 13:00")
    reverse(bounced)
    assert held(bob) == {}


def test_a_payment_that_spilled_into_a_revoked_auction_returns_to_its_own(bob, august):
    win_both(bob, august, 1000, 5000)
    travel("2026-07-21 09:00")
    mistake = pay(bob, 1000)
    pay(bob, 1000, reference=str(bob.invoices.get()))
    travel("2026-07-30 13:00")
    reverse(mistake)
    assert defaulted() == ["LT_20261001"]
    pay(bob, 4000, received="2026-07-29")
    assert defaulted() == ["LT_20261001"]


def test_a_second_default_is_undone_if_the_firsts_forfeit_had_taken_its_money(bob, august):
    win_both(bob, august, 5000, 1000)
    travel("2026-07-23 13:00")
    abandon_draw(actor=OPERATOR, collection=Collection.objects.get(), reason="The bank refused")
    travel("2026-07-29 09:00")
    pay(bob, 1000)
    travel("2026-07-31 09:00")
    pay(bob, 5000, received="2026-07-22")
    assert defaulted() == []


def test_a_returned_deposit_grows_back_when_the_debt_that_it_was_netted_with_goes(market):
    carol = build.participant("CAROL", cash="1000")
    slip = pay(carol, 700)
    refund_payment(actor=OPERATOR, payment=slip)
    send_all()
    return_deposit(actor=OPERATOR, deposit=carol.deposits.get(), amount_cents=cents(1000), reason="Asked")
    reverse(slip)
    record_came_back(actor=OPERATOR, remittance=carol.remittances.get(status="sent"), reason="Recalled")
    assert send_all() == cents(1000)


def test_a_credit_on_one_unpaid_award_does_not_buy_another_on_the_same_invoice(bob, operators):
    short_term = build.short_term(opens="2026-07-13")
    _, second = build.long_term()
    travel(short_term.opens_at)
    bid(bob, short_term, "ON-NY", (10, 100))
    win(bob, second, "ON-MICH", 500, 10)
    travel("2026-07-17 09:00")
    uphold(bob.statements.filter(run__booking__auction=second.auction).latest("pk"), 2000, operators)
    travel("2026-07-31 09:00")
    assert held(bob) == {}


@pytest.mark.parametrize("is_undone", [False, True])
def test_a_notice_on_the_price_that_is_upheld_after_a_default_counts_only_if_that_is_undone(
    bob, august, operators, is_undone
):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-17 09:00")
    notice = file_disagreement(actor=build.actor(bob), statement=bob.statements.latest("pk"), kind="notice", reason="x")
    travel("2026-07-24 09:00")
    decide_disagreement(actor=operators[0], disagreement=notice, is_upheld=True, decision="x", amount_cents=cents(2000))
    approve(actor=operators[1], proposal=Adjustment.objects.get())
    if is_undone:
        pay(bob, 5000, received="2026-07-22")
    travel("2026-09-08 09:00")
    assert send_all() == cents(2000 if is_undone else 0)


def test_nobody_leaves_while_a_forfeit_is_to_be_drawn(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-08-04 09:00")
    with refused("owes_money"):
        leave_market(actor=build.actor(bob), participant=bob)


def test_the_operator_hears_of_a_lapsing_letter_whose_replacement_went_back(august):
    term = {"renews": False, "issue_date": day("2025-07-11"), "expiry_date": day("2026-07-10")}
    carol = build.participant("CAROL", credit="10000", **term)
    replacement = build.deposit(carol, "10000")
    travel("2026-07-02 09:00")
    assert alerts() == []
    return_deposit(actor=OPERATOR, deposit=replacement, amount_cents=cents(10_000), reason="Asked")
    travel("2026-07-03 09:00")
    assert "CAROL's letter of credit may be drawn" in alerts()
