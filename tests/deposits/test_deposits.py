"""Declaring, confirming, writing down and returning deposits, and the bidding limit that they give."""

import pytest
from django.db import DatabaseError
from django.db.models import F

from auctions.models import BidRevision, PathResult
from deposits.actions.deposits import cancel_deposit, confirm_deposit, reject_deposit
from deposits.models import DepositMovement
from settlement.actions.deposits import return_deposit, write_down_deposit
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, day
from tests.support.checks import refused
from tests.support.clients import Api, errors
from tests.support.state import alerts, position
from tra_portal.models import AuditEntry


def test_a_deposit_counts_once_it_is_confirmed(alice):
    declared = build.declare(alice, "500.01")
    assert position(alice).limit_cents == cents(100_000)
    assert alerts() == ["Confirm ALICE's deposit of $500.01 as cash"]
    confirm_deposit(actor=OPERATOR, deposit=declared, received_date=day("2026-05-04"))
    assert position(alice).limit_cents == cents(105_001)
    assert alerts() == []
    with refused("already_decided"):
        confirm_deposit(actor=OPERATOR, deposit=declared, received_date=day("2026-05-04"))


def test_the_cut_off_is_five_business_days_before_the_window(alice, open_round):
    assert open_round.deposit_due_date == day("2026-06-29")  # Canada Day does not count.
    build.deposit(alice, "1000", received="2026-06-29")
    build.deposit(alice, "70000", received="2026-06-30")
    assert position(alice, open_round).limit_cents == cents(110_000)
    with refused("limit_exceeded") as caught:
        bid(alice, open_round, "ON-NY", ("1100.01", 100))
    assert "received by Mon 29 Jun 2026" in str(caught.value)


def test_bad_declarations_and_confirmations(alice, bob):
    with refused("invalid_amount", "required", "term_too_short"):
        build.declare(alice, "0.99", kind="letter_of_credit", bank="", renews=False, expiry_date=day("2026-12-31"))
    letter = build.declare(alice, "1.00", kind="letter_of_credit")
    with refused("in_the_future", "terms_not_checked"):
        confirm_deposit(actor=OPERATOR, deposit=letter, received_date=day("2026-05-05"))
    with refused("too_long_ago", "before_issue"):
        confirm_deposit(actor=OPERATOR, deposit=letter, received_date=day("2025-05-04"), terms_checked=True)
    with refused("permission_denied"):
        confirm_deposit(actor=build.actor(alice), deposit=letter, received_date=day("2026-05-04"), terms_checked=True)
    with refused("permission_denied"):
        cancel_deposit(actor=build.actor(bob), deposit=letter)
    assert reject_deposit(actor=OPERATOR, deposit=letter, reason="Revocable").status == "rejected"


def test_a_letter_counts_through_its_last_day_and_its_lapse_is_reported(market):
    terms = {"issue_date": day("2025-07-01"), "expiry_date": day("2026-07-07"), "renews": False}
    carol = build.participant("CAROL", credit="1000", **terms)
    round = build.short_term()
    build.travel("2026-07-07 23:59")
    bid(carol, round, "ON-NY", (100, 100))
    build.travel("2026-07-08 00:00")
    assert position(carol, round).limit_cents == 0
    assert alerts() == ["CAROL's limit has fallen below its commitments"]


def test_below_its_commitments_a_participant_can_only_lower_its_exposure(alice, open_round):
    standing = bid(alice, open_round, "ON-NY", (900, 100))
    write_down_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(9000), reason="Bounced")
    assert position(alice, open_round).limit_cents == cents(10_000)
    assert position(alice, open_round).remaining_cents == 0
    assert alerts() == ["ALICE's limit has fallen below its commitments"]
    assert bid(alice, open_round, "ON-NY", (900, 100)) == standing
    with refused("limit_exceeded"):
        bid(alice, open_round, "ON-MICH", (1, 1))
    assert bid(alice, open_round, "ON-NY", (800, 100)).exposure_cents == cents(80_000)
    build.deposit(alice, "9000", received="2026-06-01")
    assert alerts() == []


def test_nothing_that_backs_a_commitment_is_returned(alice):
    first, _ = build.long_term()

    def give_back(amount):
        return return_deposit(actor=OPERATOR, deposit=alice.deposits.get(), amount_cents=cents(amount), reason="Asked")

    build.travel("2026-07-07 10:00")
    bid(alice, first, "ON-NY", (1000, 20))
    with refused("backs_a_commitment"):
        give_back("0.01")
    build.travel("2026-07-08 17:00")
    with refused("backs_a_commitment"):
        give_back("8000.10")
    with refused("invalid_amount"):
        give_back("10000.01")
    assert give_back("8000").balance_cents == cents(2000)
    first_deposit = alice.deposits.get()
    build.deposit(alice, "2000")  # Too late for the round's bids, and good for its awards.
    assert not return_deposit(actor=OPERATOR, deposit=first_deposit, amount_cents=cents(2000), reason="x").balance_cents


@pytest.mark.parametrize("model", [AuditEntry, BidRevision, DepositMovement, PathResult])
def test_the_database_refuses_to_change_history(alice, open_round, model):
    bid(alice, open_round, "ON-NY", (1, 1))
    build.travel(open_round.closes_at)
    with pytest.raises(DatabaseError, match="Cannot update or delete"):
        model.objects.update(id=F("id") + 1000)
    with pytest.raises(DatabaseError, match="Cannot update or delete"):
        model.objects.all()._raw_delete("default")


def test_a_deposit_from_declaration_to_return(alice, operator):
    trader = Api(alice)
    api = Api(operator)
    assert errors(trader.post("deposits/", {"kind": "cash", "amount": "0.50"})) == (400, [("invalid_amount", "amount")])
    route = f"deposits/{trader.post('deposits/', {'kind': 'cash', 'amount': '100.25'}).json()['id']}/"
    assert [alert["subject"] for alert in api.list("alerts/")] == ["Confirm ALICE's deposit of $100.25 as cash"]
    assert trader.post(f"{route}confirm/", {"received_date": "2026-05-04"}).status_code == 403
    assert api.post(f"{route}confirm/", {"received_date": "2026-05-04"}).json()["balance"] == "100.25"
    assert api.post(f"{route}return/", {"amount": "0.25", "reason": "Asked"}).json()["balance"] == "100.00"
    assert [movement["amount"] for movement in trader.get(route).json()["movements"]] == ["100.25", "-0.25"]
    assert trader.get("account/").json()["bidding_limit"] == "101000.00"
