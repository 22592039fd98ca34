"""Clearing one path: ties, optimality, the independent check of a result and its explanations."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import highspy
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from auctions.rules.bids import Lamination
from auctions.rules.clearing import Bid, clear_path
from auctions.rules.explanation import explain
from auctions.rules.invariants import violations
from tests.support.build import cents, est

NOON = est("2026-07-07 12:00")


def bid(bidder, *laminations, second=0):
    return Bid(bidder, NOON + timedelta(seconds=second), [Lamination(cents(price), mw) for price, mw in laminations])


@st.composite
def books(draw):
    """Draw an offer and a book. Prices, sizes and seconds are few, so most tie and many reach the last steps."""
    offered_mw = draw(st.integers(0, 25))
    bids = []
    for number in range(draw(st.integers(0, 7))):
        prices = sorted(draw(st.sets(st.integers(1, 4), min_size=1, max_size=3)), reverse=True)
        quantities = sorted(draw(st.sets(st.integers(1, 9), min_size=len(prices), max_size=len(prices))))
        received_at = NOON + timedelta(milliseconds=draw(st.sampled_from([0, 999, 1000, 2500])))
        bids.append(Bid(f"P{number}", received_at, list(map(Lamination, prices, quantities))))
    return offered_mw, bids


def increments(bid):
    return [(b.price_cents, b.quantity_mw - a.quantity_mw) for a, b in pairwise([Lamination(0, 0), *bid.laminations])]


def benefit(bids, outcome):
    """Add up what the awarded MW were bid at, in cents: Appendix 8.1's Z."""
    return sum(
        sum([price for price, mw in increments(bid) for _ in range(mw)][: outcome.awards_mw[bid.bidder]])
        for bid in bids
    )


def highs_optimum(offered_mw, bids):
    solver = highspy.Highs()
    solver.silent()
    steps = [(price, solver.addIntegral(lb=0, ub=mw)) for bid in bids for price, mw in increments(bid)]
    solver.addConstr(solver.qsum(variable for _, variable in steps) <= offered_mw)
    solver.maximize(solver.qsum(price * variable for price, variable in steps))
    return round(solver.getObjectiveValue())


def test_the_shared_cases(shared):
    cases = json.loads((shared / "cases/clearing.json").read_text())
    assert len(cases) >= 11
    for case in cases:
        bids = [
            Bid(
                placed["participant"],
                datetime.fromisoformat(placed["submitted_at"]),
                [Lamination(cents(row["price"]), row["quantity"]) for row in placed["laminations"]],
            )
            for placed in case["bids"]
        ]
        outcome = clear_path(case["offered_mw"], bids)
        assert outcome.awards_mw == case["awards"], case["name"]
        assert outcome.price_cents == (case["price"] and cents(case["price"])), case["name"]
        assert violations(case["offered_mw"], bids, outcome) == []


@pytest.mark.parametrize(
    ("offered_mw", "bids", "awards", "steps"),
    [
        (6, [bid("A", (5, 6)), bid("B", (5, 3))], [4, 2], "aa"),
        (10, [bid("A", (5, 7)), bid("B", (5, 5)), bid("C", (5, 3))], [5, 3, 2], "bbb"),
        (6, [bid("A", (5, 2)), bid("B", (5, 6))], [1, 5], "cc"),
        (5, [bid("A", (5, 4), second=1), bid("B", (5, 4))], [2, 3], "dd"),
        (5, [bid("A", (5, 4), second=0.1), bid("B", (5, 4), second=0.9), bid("C", (4, 5))], [2, 2, 0], "ee"),
        (2, [bid("A", (5, 1)), bid("B", (5, 1), second=1), bid("C", (5, 1), second=1)], [1, 0, 0], "dee"),
    ],
)
def test_each_tie_step(offered_mw, bids, awards, steps):
    outcome = clear_path(offered_mw, bids)
    assert list(outcome.awards_mw.values()) == awards
    assert "".join(outcome.tie_steps.values()) == steps


@given(books())
def test_the_benefit_is_optimal_unless_step_e_leaves_rights_unsold(book):
    offered_mw, bids = book
    assume(bids)
    outcome = clear_path(offered_mw, bids)
    lost = highs_optimum(offered_mw, bids) - benefit(bids, outcome)
    if "e" in outcome.tie_steps.values():
        assert lost == (offered_mw - outcome.sold_mw) * outcome.margin.price_cents > 0
    else:
        assert lost == 0


@given(books(), st.randoms(use_true_random=False))
def test_the_order_of_the_book_does_not_matter(book, random):
    offered_mw, bids = book
    assert clear_path(offered_mw, random.sample(bids, len(bids))) == clear_path(offered_mw, bids)


@given(books())
def test_no_winner_pays_more_than_it_bid_for_that_many(book):
    offered_mw, bids = book
    outcome = clear_path(offered_mw, bids)
    assert outcome.sold_mw <= offered_mw
    for placed in bids:
        if mw := outcome.awards_mw[placed.bidder]:
            assert any(price >= outcome.price_cents and quantity >= mw for price, quantity in placed.laminations)


@given(books())
def test_the_check_passes_the_result_and_nothing_near_it(book):
    offered_mw, bids = book
    outcome = clear_path(offered_mw, bids)
    assert violations(offered_mw, bids, outcome) == []
    assert violations(offered_mw, bids, replace(outcome, price_cents=(outcome.price_cents or 0) + 1))
    bidders = [None, *outcome.awards_mw]
    for loser, gainer in ((a, b) for a in bidders for b in bidders if a != b):
        moved = {name: mw - (name == loser) + (name == gainer) for name, mw in outcome.awards_mw.items()}
        for price_cents in (None, 1, 2, 3, 4):
            wrong = replace(outcome, awards_mw=moved, sold_mw=sum(moved.values()), price_cents=price_cents)
            assert violations(offered_mw, bids, wrong)


def explanation(offered_mw, bids, bidder):
    outcome = clear_path(offered_mw, bids)
    return explain(
        next(placed for placed in bids if placed.bidder == bidder),
        offered_mw=offered_mw,
        margin=outcome.margin,
        tie_step=outcome.tie_steps.get(bidder, ""),
        awarded_mw=outcome.awards_mw[bidder],
        price_cents=outcome.price_cents,
    )


def test_explanations():
    tie = [bid("A", ("12.34", 40)), bid("B", ("12.34", 44)), bid("C", ("12.34", 16)), bid("D", (1, 5))]
    assert explanation(44, tie, "A") == (
        "Your 40 MW at $12.34 tied at the margin, and your share is 17 MW (step a). You won 1 MW more, because your "
        "share had one of the largest fractions (step b). You pay the clearing price, $12.34, for each of 18 MW."
    )
    passed_over = "your share is 19 MW (step a). None of what rounding left over came to you (step b)."
    assert passed_over in explanation(44, tie, "B")
    assert passed_over in explanation(38, [bid("A", (1, 40)), bid("B", (1, 40))], "B")  # An exact share reads the same.
    assert explanation(44, tie, "D") == "Your 5 MW at $1.00 lost to higher prices."
    assert explanation(100, [bid("A", (50, 30), (40, 60), (20, 100)), bid("B", (30, 80))], "A") == (
        "Your 60 MW at $40.00 or more won in full. Your remaining 40 MW at $20.00 lost to higher prices. "
        "You pay the clearing price, $30.00, for each of 60 MW."
    )


@given(books())
def test_every_bid_is_explained_without_naming_a_rival(book):
    offered_mw, bids = book
    for placed in bids:
        text = explanation(offered_mw, bids, placed.bidder)
        assert text.endswith(".")
        assert not any(other.bidder in text for other in bids)
