"""Voiding a round's result and clearing it again, and what that does to money, rights and later rounds."""

import pytest
from django.test import Client

from auctions.actions.cancelling import cancel_auction, cancel_round
from auctions.actions.offers import change_round_offers
from auctions.actions.rounds import clear_again
from auctions.actions.windows import extend_round, resume_round
from auctions.queries.limits import on_offer_mw
from reports.queries.rounds import published_rounds
from settlement.actions.approvals import approve, propose_voiding
from settlement.actions.assignments import accept_assignment, apply_to_assign, verify_assignment
from settlement.actions.payments import refund_payment
from settlement.models import Default
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, day, pay, travel, win
from tests.support.checks import refused
from tests.support.clients import Api
from tests.support.state import alerts, awards, balance, held, invoices, offered, position, status
from tra_portal.models import User
from tra_portal.rules.money import decimal_string

pytestmark = pytest.mark.usefixtures("books")


@pytest.fixture
def void(operators):
    return lambda round: build.void(round, operators)


@pytest.mark.parametrize(
    "when", ["2026-07-09 09:00", "2026-07-21 09:00", "2026-07-24 09:00"], ids=["booked", "invoiced", "due"]
)
@pytest.mark.parametrize("paid", [0, 700, 3000])
def test_a_result_that_is_voided_and_run_again_counts_once(august, void, when, paid):
    """$5,000 of awards against $2,000 of cash. Unless it was paid in full, by the last date it has defaulted."""
    carol = build.participant("CAROL", cash="2000", credit="10000")
    win(carol, august, "ON-NY", 50, 100)
    if paid:
        pay(carol, paid)
    travel(when)
    void(august)
    found = position(carol)
    assert found.cover.total_cents == cents(12_000)
    assert found.committed_cents == cents(5000)
    assert carol.multiplier == 10
    assert status(august) == "held"
    assert held(carol) == {}
    assert balance("clearing") == 0
    assert balance("unissued") == 0

    change_round_offers(actor=OPERATOR, round=august, offers={"ON-NY": 80}, reason="The right MW")
    clear_again(actor=OPERATOR, round=august)
    build.sweep()
    if owed := balance("receivable"):
        pay(carol, decimal_string(owed))
    travel("2026-08-10 00:00")
    if left := carol.payments.filter(item__open_cents__lt=0).first():
        refund_payment(actor=OPERATOR, payment=left)
    build.send_all()
    assert held(carol) == {("ON-NY", "2026-08"): 80}
    assert balance("clearing") == cents(4000)
    assert balance("bank") == cents(4000)
    assert {due for _, _, due, _ in invoices(carol)} == {"0.00"}
    travel("2026-09-01 00:00")
    assert sum(statement.difference_cents for statement in carol.statements.filter(run__day=None)) == cents(4000)
    revoked_cents = sum(default.unpaid_cents for default in Default.objects.all())
    assert sum(cents(total) for _, total, _, _ in invoices(carol)) - revoked_cents == cents(
        2000
    )  # The rest came from its cash.


def test_it_needs_a_second_operator_and_the_old_result_stays_visible(alice, august, operators):
    win(alice, august, "ON-NY", "12.34", 10)
    one, other = (Api(User.objects.get(username=operator.name)) for operator in operators)
    route = f"voidings/{one.post('voidings/', {'round': august.pk, 'reason': 'Wrong MW'}).json()['id']}/approve/"
    assert one.post(route).status_code == 403
    assert status(august) == "published"
    assert other.post(route).json()["amount"] == "123.40"
    assert Api().get(f"rounds/{august.pk}/results/").status_code == 404
    one.post(f"rounds/{august.pk}/clear-again/")
    build.sweep()
    assert [result["price"] for result in Api().list(f"rounds/{august.pk}/void-results/") if result["sold_mw"]] == [
        "12.34"
    ]
    assert Client().get(august.get_absolute_url()).text.count("$12.34") == 2
    assert len(Api(alice).list(f"rounds/{august.pk}/awards/")) == 1
    assert published_rounds().get().sold_mw == 10


def test_voiding_round_one_voids_round_two_and_each_is_run_again_in_order(alice, void):
    first, second = build.long_term()
    win(alice, first, "ON-NY", 10, 5)
    win(alice, second, "ON-NY", 10, 95)
    void(first)
    assert awards(second) == {}
    assert offered(second)["ON-NY"] == 75
    assert position(alice).committed_cents == cents(1000)
    with refused("results_awaited"):
        clear_again(actor=OPERATOR, round=second)
    for round in (first, second):
        clear_again(actor=OPERATOR, round=round)
        build.sweep()
    assert held(alice)["ON-NY", "2026-10"] == 100
    assert position(alice).cover.cash_cents == cents(9000)


def test_voiding_round_two_leaves_round_one_committed_and_it_can_be_reopened(alice, void):
    first, second = build.long_term()
    win(alice, first, "ON-NY", 10, 5)
    win(alice, second, "ON-NY", 10, 95)
    void(second)
    assert [commitment.amount_cents for commitment in position(alice).commitments] == [cents(50), cents(950)]
    extend_round(actor=OPERATOR, round=second, closes_at=build.est("2026-07-16 17:00"), reason="x")
    bid(alice, second, "ON-NY", (1, 1))
    travel("2026-07-16 17:00")
    assert held(alice)["ON-NY", "2026-10"] == 6
    assert balance("clearing") == cents(51)


def test_voiding_stops_a_later_round_that_is_open(alice, void):
    first, second = build.long_term()
    win(alice, first, "ON-NY", 10, 5)
    travel(second.opens_at)
    bid(alice, second, "ON-NY", (10, 95))
    void(first)
    with refused("results_awaited"):
        resume_round(actor=OPERATOR, round=second, reason="x")
    cancel_auction(actor=OPERATOR, auction=first.auction, reason="x")
    travel("2026-07-30 00:00")
    assert position(alice).committed_cents == 0
    assert invoices(alice) == []
    assert alerts() == []


def test_it_is_refused_once_rights_are_assigned_or_valid(alice, bob, august, operators):
    win(alice, august, "ON-NY", 10, 10)
    proposal = propose_voiding(actor=operators[0], round=august, reason="x")
    rights = {"auction": august.auction, "path": alice.holdings.get().path, "mw": 1, "months": [day("2026-08-01")]}
    application = apply_to_assign(actor=build.actor(alice), assignor=alice, assignee="BOB", **rights)
    accept_assignment(actor=build.actor(bob), assignment=application)
    verify_assignment(actor=OPERATOR, assignment=application)
    with refused("rights_are_assigned"):
        approve(actor=operators[1], proposal=proposal)
    travel("2026-08-01 00:00")
    with refused("rights_are_valid", "rights_are_assigned"):
        approve(actor=operators[1], proposal=proposal)


def test_a_later_round_is_not_voided_alone_once_rights_were_revoked(bob, operators):
    first, second = build.long_term()
    win(bob, first, "ON-NY", 10, 25)
    travel("2026-07-30 13:00")
    with refused("rights_were_revoked"):
        propose_voiding(actor=operators[0], round=second, reason="x")


@pytest.mark.parametrize("change", ["cancel the middle round", "cut the next round"])
def test_running_round_one_again_leaves_later_offers_as_they_were(alice, void, change):
    first, second, third = build.long_term(shares_percent=[10, 30, 60])
    win(alice, first, "ON-NY", 10, 1)
    if change == "cut the next round":
        change_round_offers(actor=OPERATOR, round=second, offers={"ON-NY": 0}, reason="x")
    else:
        cancel_round(actor=OPERATOR, round=second, reason="x")
    before = on_offer_mw(first.auction)
    void(first)
    clear_again(actor=OPERATOR, round=first)
    build.sweep()
    assert on_offer_mw(third.auction) == before


def test_a_round_is_not_cleared_once_its_rights_would_have_begun(alice, august, void):
    win(alice, august, "ON-NY", 10, 1)
    void(august)
    travel("2026-08-01 00:00")
    with refused("too_late"):
        clear_again(actor=OPERATOR, round=august)
