"""Sending what is queued and collecting what is due: two operators, holds, bounces, and what `check_books` sees."""

import pytest
from django.db import IntegrityError

from settlement.actions.approvals import approve, propose_adjustment, propose_disbursement
from settlement.actions.clearing_account import record_recovery, set_threshold
from settlement.actions.deposits import return_deposit
from settlement.actions.payments import refund_payment
from settlement.actions.remittances import record_sent
from settlement.models import Collection, Default, Item, Remittance
from settlement.queries.checks import differences
from settlement.rules.clearing_account import Recipient
from tests.support import build
from tests.support.build import OPERATOR, cents, import_hours, pay, send_all, travel, win
from tests.support.checks import at_once, refused, triggers_off
from tests.support.clients import Api, browser, errors
from tests.support.state import alerts, balance
from tra_portal import clock
from tra_portal.rules.refusals import Refusal

pytestmark = pytest.mark.usefixtures("books")


@pytest.fixture
def refund(bob):
    """Give a queued refund of $700 to Bob."""
    refund_payment(actor=OPERATOR, payment=pay(bob, 700))
    return bob.remittances.get()


@pytest.fixture
def apis(market):
    return [Api(build.operator(name)) for name in ("one", "other")]


def test_money_leaves_the_bank_only_when_two_operators_say_so(refund, bob, apis):
    one, other = apis
    route = f"remittances/{refund.pk}/sent/"
    assert alerts() == ["Payments are waiting to be sent"]
    assert errors(one.post(route, {"amount": "70.00"})) == (400, [("amount_changed", "amount")])
    assert one.post(route, {"amount": "700.00"}).json()["awaits_confirmation"]
    assert errors(one.post(route, {"amount": "700.00"})) == (403, [("own_proposal", None)])
    assert balance("bank") == cents(700)
    assert other.post(route, {"amount": "700.00", "reference": "W9"}).json()["status"] == "sent"
    assert balance("bank") == 0
    assert errors(one.post(route, {"amount": "700.00"})) == (400, [("wrong_status", None)])
    assert [row["amount"] for row in Api(bob).list("transfers/")] == ["700.00", "-700.00"]
    assert alerts() == []


def test_the_database_refuses_a_payment_sent_by_one_operator(refund):
    with pytest.raises(IntegrityError, match="sent_by_two_operators"):
        Remittance.objects.update(sent_at=clock.now(), recorded_by="one", confirmed_by="one")


def test_two_operators_who_confirm_at_once_send_it_once(refund, operators):
    def sign(actor):
        return lambda: record_sent(actor=actor, remittance=refund, amount_cents=cents(700))

    sign(OPERATOR)()
    outcomes = at_once(*map(sign, operators))
    assert sum(isinstance(outcome, Refusal) for outcome in outcomes) == 1
    assert balance("bank") == 0


def test_a_changed_amount_needs_both_operators_again(alice, operators):
    slip = pay(alice, 700)
    refund_payment(actor=OPERATOR, payment=slip)
    send_all()
    return_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(1000), reason="Asked")
    remittance = record_sent(actor=operators[0], remittance=alice.remittances.latest("pk"), amount_cents=cents(1000))
    build.reverse(slip)
    with refused("amount_changed"):
        record_sent(actor=operators[1], remittance=remittance, amount_cents=cents(1000))
    assert record_sent(actor=operators[1], remittance=remittance, amount_cents=cents(300)).sent_at is None


def test_a_payment_is_held_comes_back_and_is_cancelled(refund, bob, apis):
    api = apis[0]
    api.post(f"remittances/{refund.pk}/hold/", {"reason": "Checking the account"})
    with refused("held"):
        build.send(refund)
    assert "Checking the account" in browser(bob).get("/invoices/").text
    api.post(f"remittances/{refund.pk}/release/")
    build.send(refund)
    api.post(f"remittances/{refund.pk}/came-back/", {"reason": "Account closed"})
    assert balance("bank") == cents(700)
    [again] = api.list("remittances/?status=held")
    assert again["amount"] == "700.00"
    api.post(f"remittances/{again['id']}/cancel/", {"reason": "It is to stay on account"})
    assert bob.payments.get().unapplied_cents == cents(700)


def test_a_disbursement_is_sent_share_by_share_and_one_that_is_cancelled_stays(operators, apis):
    first, second = operators
    set_threshold(actor=OPERATOR, amount_cents=0, reason="The board")
    approve(actor=second, proposal=propose_adjustment(actor=first, amount_cents=cents(900), reason="x"))
    assert balance("bank") == 0
    receipt = {"amount": "900", "received_date": "2026-05-04", "reference": "R1"}
    assert apis[0].post("collections/", receipt).status_code == 201
    assert errors(apis[0].post("collections/", receipt)) == (400, [("duplicate_payment", "reference")])
    recipients = [Recipient(name, False, 100, 1) for name in "ABC"]
    approve(
        actor=second,
        proposal=propose_disbursement(actor=first, amount_cents=cents(900), reason="x", recipients=recipients),
    )
    apis[0].post(f"remittances/{Remittance.objects.latest('pk').pk}/cancel/", {"reason": "It has closed"})
    assert errors(apis[0].post("remittances/sent/", {"amount": "900"})) == (400, [("amount_changed", "amount")])
    for api in apis:
        assert len(api.post("remittances/sent/", {"amount": "600"}).json()["results"]) == 2
    assert balance("bank") == cents(300)
    assert balance("clearing") == cents(300)


def test_borrowing_is_repaid_only_as_far_as_it_was_collected(holder, apis):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel("2026-09-16 09:00")
    record_recovery(actor=OPERATOR, party="A load", amount_cents=cents(340), reference="1")
    [loan] = apis[0].list("collections/?status=awaited")
    assert loan["amount"] == "7000.00"
    apis[0].post(f"collections/{loan['id']}/collected/", {"received_date": "2026-09-16"})
    record_recovery(actor=OPERATOR, party="A load", amount_cents=cents(1000), reference="2")
    assert Remittance.objects.get(kind="repayment").amount_cents == cents(1000)
    assert balance("bank") == cents(10_000 + 340 + 7000 + 1000)


def test_check_books_names_each_broken_promise(refund, bob, august):
    build.send(refund)
    win(bob, august, "ON-NY", 50, 100)
    travel("2026-07-24 09:00")
    refund_payment(actor=OPERATOR, payment=pay(bob, 50))
    damage = [
        (Default.objects.all(), "unpaid_cents", 0, "stands, though it was paid on time"),
        (Collection.objects.all(), "status", "cancelled", "The draws for default"),
        (Item.objects.filter(kind="forfeit"), "invoice", None, "The invoiced forfeit of default"),
        (
            Remittance.objects.filter(pk=refund.pk),
            "sent_at",
            build.est("2026-07-23 09:00"),
            "while $5,000.00 was overdue",
        ),
        (Remittance.objects.exclude(pk=refund.pk), "amount_cents", cents(51), "is for more than is owed"),
        (bob.payments.filter(amount_cents=cents(50)), "amount_cents", cents(51), "What the market holds for BOB"),
    ]
    for rows, field, wrong, message in damage:
        pk, right = rows.values_list("pk", field).get()
        row = rows.model.objects.filter(pk=pk)
        with triggers_off():
            row.update(**{field: wrong})
        assert message in "\n".join(differences())
        with triggers_off():
            row.update(**{field: right})
