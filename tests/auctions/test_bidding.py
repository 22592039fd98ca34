"""Placing, replacing and withdrawing bids, under the window, the bidding limit and suspensions."""

from datetime import timedelta

import pytest

from auctions.actions.bidding import submit_bids, withdraw_bid
from auctions.models import BidRevision
from auctions.queries.bids import standing_bids
from deposits.actions.participants import reinstate_participant, suspend_participant
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, entry, submit
from tests.support.checks import refused
from tests.support.state import awards, position, status


def withdraw(participant, round, path):
    return withdraw_bid(actor=build.actor(participant), round=round, participant=participant, path=path)


def test_a_new_bid_replaces_the_old_which_is_not_counted_against_it(alice, open_round):
    bid(alice, open_round, "ON-NY", (900, 100))
    second = bid(alice, open_round, "on-ny", (1000, 100))
    assert list(standing_bids(open_round, alice)) == [second]
    assert position(alice, open_round).remaining_cents == 0


def test_a_refused_replacement_leaves_the_old_bid(alice, open_round):
    first = bid(alice, open_round, "ON-NY", (900, 100))
    with refused("limit_exceeded"):
        bid(alice, open_round, "ON-NY", ("1000.01", 100))
    assert list(standing_bids(open_round, alice)) == [first]


def test_an_identical_bid_keeps_its_receipt_and_time_stamp(alice, open_round):
    first = bid(alice, open_round, "ON-NY", ("50.00", 30), (40, 60))
    build.travel("2026-07-08 10:00")
    again = bid(alice, open_round, "ON-NY", ("40", "60"), (50, 30))
    assert again.reference == first.reference
    assert again.received_at == first.received_at
    assert BidRevision.objects.count() == 1


def test_several_paths_are_judged_on_the_outcome_and_leave_others_alone(alice, open_round):
    submit(alice, open_round, entry("ON-NY", (800, 100)), entry("MICH-ON", (100, 100)))
    assert submit(alice, open_round, entry("ON-MICH", (800, 100)), entry("ON-NY", (100, 100))).remaining_cents == 0
    assert len(standing_bids(open_round, alice)) == 3


def test_every_reason_comes_at_once_and_nothing_is_kept(alice, open_round):
    reasons = "invalid_price invalid_quantity lamination_order lamination_count quantity_exceeds_offer unknown_path"
    with refused(*reasons.split(), "limit_exceeded", "duplicate_path"):
        submit(
            alice,
            open_round,
            entry("ON-NY", (2000, 100)),
            entry("ON-NY", (1, 1)),
            entry("ON-MICH", ("x", "y"), (5, 9), (4, 9)),
            entry("NY-ON", (1, 1)),
            entry("ON-MIN"),
        )


def test_a_withdrawal_frees_the_limit_and_has_a_receipt(alice, open_round):
    bid(alice, open_round, "ON-NY", (900, 100))
    assert withdraw(alice, open_round, "ON-NY").kind == "withdrawal"
    assert position(alice, open_round).remaining_cents == cents(100_000)
    with refused("no_standing_bid"):
        withdraw(alice, open_round, "ON-NY")


def test_the_window_is_kept_by_the_clock_with_no_worker(alice):
    round = build.short_term()
    build.set_clock(round.opens_at - timedelta(minutes=1))
    with refused("window_closed"):
        bid(alice, round, "ON-NY", (1, 1))
    build.set_clock(round.opens_at)
    assert bid(alice, round, "ON-NY", (1, 1)).received_at >= round.opens_at
    build.set_clock(round.closes_at)
    assert status(round) == "closed"
    with refused("window_closed"):
        bid(alice, round, "ON-NY", (1, 1))
    with refused("window_closed"):
        withdraw(alice, round, "ON-NY")


def test_only_the_participant_itself_bids_once_authorised(alice, bob, open_round):
    carol = build.participant("CAROL", authorised=False)
    with refused("not_authorised", "limit_exceeded"):
        bid(carol, open_round, "ON-NY", (1, 1))
    for other in (build.actor(bob), OPERATOR):
        with refused("permission_denied"):
            submit_bids(actor=other, round=open_round, participant=alice, entries=[entry("ON-NY", (1, 1))])


def test_a_cleared_round_commits_only_what_it_won(alice):
    first, second = build.long_term(offers={"ON-NY": 400})
    build.travel("2026-07-07 10:00")
    assert bid(alice, first, "ON-NY", (1200, 50), (200, 100)).exposure_cents == cents(60_000)
    assert position(alice, second).remaining_cents == cents(40_000)
    build.travel(second.opens_at)
    assert position(alice, second).remaining_cents == cents(80_000)


def test_a_dollar_never_backs_bids_in_two_auctions(alice):
    short = build.short_term()
    long = build.long_term()[0]
    build.travel("2026-07-07 10:00")
    bid(alice, short, "ON-NY", (900, 100))
    with refused("limit_exceeded"):
        bid(alice, long, "ON-NY", ("1000.01", 10))
    assert bid(alice, long, "ON-NY", (1000, 10)).pk


def suspend(participant):
    suspend_participant(actor=OPERATOR, participant=participant, reason="Late filings")


def test_suspension_removes_standing_bids_on_the_record(alice, open_round):
    bid(alice, open_round, "ON-NY", (9, 10))
    suspend(alice)
    assert not standing_bids(open_round, alice)
    with refused("suspended"):
        bid(alice, open_round, "ON-NY", (9, 10))
    build.sweep()
    assert [revision.kind for revision in BidRevision.objects.order_by("pk")] == ["bid", "removal"]
    assert position(alice, open_round).committed_cents == 0


@pytest.mark.parametrize("reinstated", [False, True])
def test_closing_checks_for_suspensions_itself(alice, bob, open_round, reinstated):
    bid(alice, open_round, "ON-NY", (9, 100))
    bid(bob, open_round, "ON-NY", (5, 100))
    suspend(alice)
    if reinstated:
        reinstate_participant(actor=OPERATOR, participant=alice)
    build.travel(open_round.closes_at)
    assert awards(open_round) == {("ON-NY", "BOB"): 100}


def test_a_bid_sent_again_after_reinstatement_is_a_new_bid(alice, open_round):
    first = bid(alice, open_round, "ON-NY", (9, 100))
    suspend(alice)
    reinstate_participant(actor=OPERATOR, participant=alice)
    assert bid(alice, open_round, "ON-NY", (9, 100)) != first
    build.travel(open_round.closes_at)
    assert awards(open_round) == {("ON-NY", "ALICE"): 100}


def test_a_suspension_after_the_close_leaves_the_book_alone(alice, open_round):
    bid(alice, open_round, "ON-NY", (9, 100))
    build.set_clock(open_round.closes_at)
    suspend(alice)
    build.sweep()
    assert awards(open_round) == {("ON-NY", "ALICE"): 100}


def test_a_participant_is_told_of_its_suspension_and_of_the_bids_that_it_removed(alice, open_round):
    bid(alice, open_round, "ON-NY", (9, 100))
    suspend(alice)
    reinstate_participant(actor=OPERATOR, participant=alice)
    build.sweep()
    assert [(notice.kind, notice.subject) for notice in alice.notices.all()[:3]] == [
        ("access", "Your bids are removed: August 2026, monthly (ST_20260801)"),
        ("access", "ALICE is reinstated"),
        ("access", "ALICE is suspended"),
    ]
