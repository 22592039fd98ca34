"""Nothing is sent for money that never came. Numbers are those of the money cases."""

import pytest

from settlement.actions.collections import abandon_draw, reverse_collection
from settlement.actions.deposits import return_deposit
from settlement.actions.payments import refund_payment
from settlement.models import Collection, Default
from tests.support import build
from tests.support.build import OPERATOR, cents, pay, reverse, send_all, travel, uphold, void, win
from tests.support.state import alerts, balance, cover, held, invoices, position, unsent

pytestmark = pytest.mark.usefixtures("books")


def test_1_a_forfeit_that_was_never_drawn_is_not_refunded(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    assert balance("to_collect") == cents(500)
    assert balance("bank") == 0
    pay(bob, 5000, received="2026-07-22")
    travel("2026-07-31 00:00")
    assert send_all() == 0
    assert cover(bob) == (0, 10_000)
    assert position(bob).limit_cents == cents(100_000)
    assert balance("bank") == cents(5000)
    assert balance("to_collect") == 0


def test_2_nor_is_it_when_the_result_is_voided(bob, august, operators):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    void(august, operators)
    travel("2026-07-31 00:00")
    assert send_all() == 0
    assert cover(bob) == (0, 10_000)


def test_a_forfeit_that_was_drawn_is_refunded_unless_that_was_a_mistake(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    build.collect_all()
    pay(bob, 5000, received="2026-07-22")
    travel("2026-07-31 00:00")
    assert unsent(bob) == [("credit", "500.00")]
    assert cover(bob) == (0, 9500)
    reverse_collection(actor=OPERATOR, collection=Collection.objects.get(), reason="It never came")
    assert unsent(bob) == []
    assert cover(bob) == (0, 10_000)
    assert balance("bank") == cents(5000)


def test_a_draw_that_fails_is_invoiced(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    abandon_draw(actor=OPERATOR, collection=Collection.objects.get(), reason="The bank refused")
    assert invoices(bob)[-1] == ("correction", "500.00", "500.00", "due")
    assert balance("to_collect") == 0


@pytest.mark.parametrize("ending", ["revoked", "voided"])
def test_3_a_credit_on_an_award_that_is_never_bought_is_not_refunded(bob, august, operators, ending):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-10 09:00")
    uphold(bob.statements.get(), 2000, operators)
    travel("2026-07-21 09:00")
    assert invoices(bob) == [("purchases", "3000.00", "3000.00", "due")]
    if ending == "voided":
        void(august, operators)
    travel("2026-09-30 00:00")
    assert send_all() == 0
    assert balance("clearing") == cents(500 if ending == "revoked" else 0)
    assert bob.statements.latest("pk").total_cents == 0


def test_that_credit_counts_again_if_the_default_is_undone(bob, august, operators):
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-10 09:00")
    uphold(bob.statements.get(), 2000, operators)
    travel("2026-07-24 09:00")
    pay(bob, 3000, received="2026-07-22")
    assert held(bob) == {("ON-NY", "2026-08"): 100}
    assert balance("clearing") == cents(3000)
    assert balance("receivable") == 0


def test_4_reversing_a_payment_cancels_its_unsent_refund(august):
    carol = build.participant("CAROL", credit="300000")
    win(carol, august, "ON-NY", "21237.40", 100)
    slip = pay(carol, 21_237_400)
    refund_payment(actor=OPERATOR, payment=slip)
    assert unsent(carol) == [("refund", "19113660.00")]
    assert balance("bank") == cents(21_237_400)
    reverse(slip)
    assert unsent(carol) == []
    assert balance("bank") == 0
    assert balance("to_send") == 0
    assert alerts() == []


def test_a_refund_that_had_gone_is_owed_back_and_netted_at_once(august):
    carol = build.participant("CAROL", cash="1000")
    slip = pay(carol, 700)
    refund_payment(actor=OPERATOR, payment=slip)
    assert send_all() == cents(700)
    return_deposit(actor=OPERATOR, deposit=carol.deposits.get(), amount_cents=cents(1000), reason="Asked")
    reverse(slip)
    assert unsent(carol) == [("deposit", "300.00")]


def test_a_part_payment_that_is_reversed_does_not_help_to_undo_a_default(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    bounced = pay(bob, 4900)
    travel("2026-07-24 09:00")
    reverse(bounced)
    pay(bob, 100, received="2026-07-22")
    assert Default.objects.get().undone_at is None
    travel("2026-07-31 00:00")
    assert unsent(bob) == [("refund", "100.00")]
