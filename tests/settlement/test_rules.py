"""Settlement's arithmetic, with no database: payouts, rent, forfeits, the multiplier and sharing a surplus."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.rules.clearing_account import Claim, Recipient, disbursement_shares, waterfall
from settlement.rules.defaults import forfeit_cents, multiplier
from settlement.rules.payouts import hourly_congestion_cents, outage_hours, payout_cents, rent_cents, show_hours
from tests.support.build import cents, day, est
from tra_portal.rules.money import split_cents
from tra_portal.rules.periods import Period


def test_the_workbooks_payout():
    congestion = hourly_congestion_cents([cents(60)] * 12, [cents(50)] * 12)
    assert 100 * payout_cents(congestion, is_export=True) == cents(1000)
    assert payout_cents(congestion, is_export=False) == 0


@pytest.mark.parametrize(("sum_cents", "mean"), [(6, 0), (18, 2), (30, 2), (-18, -2), (7, 1)])
def test_the_mean_is_rounded_once_with_halves_to_even(sum_cents, mean):
    assert hourly_congestion_cents([sum_cents] + [0] * 11, [0] * 12) == mean


@pytest.mark.parametrize(
    ("periods", "before", "renewed"),
    [
        ([("09:20", "12:10")], {11, 12, 13}, {11, 12}),
        ([("09:00", "12:00")], {11, 12, 13}, {10, 11, 12}),
        ([("09:10", "09:50")], set(), set()),
        ([("09:00", "11:00"), ("10:30", "12:10")], {11, 12, 13}, {10, 11, 12}),
    ],
)
def test_hours_that_an_outage_zeroes(periods, before, renewed):
    outages = [Period(est(f"2025-03-03 {start}"), est(f"2025-03-03 {end}")) for start, end in periods]
    assert outage_hours(day("2025-03-03"), outages, is_renewed=False) == before
    assert outage_hours(day("2025-03-03"), outages, is_renewed=True) == renewed


def test_rent_goes_to_the_congested_path_and_can_be_negative():
    assert rent_cents([500, -200, -100], [0, 30_00, 0], [10_00, 0, 5_00]) == (200 * 30 - 100 * 5, 500 * 10)


def test_the_forfeit_is_the_lesser_of_the_deposit_and_a_tenth():
    assert forfeit_cents(deposit_cents=cents(1000), awards_cents=cents(10_000)) == cents(1000)
    assert forfeit_cents(deposit_cents=cents(900), awards_cents=cents(10_000)) == cents(900)
    assert forfeit_cents(deposit_cents=cents(10_000), awards_cents=cents("5000.04")) == cents(500)


def test_the_ladder():
    history = [True, False, False, False, False, True, True, True, True]
    assert [multiplier(history[:count]) for count in range(1, 10)] == [10, 8, 5, 1, 1, 5, 8, 10, 10]


@pytest.mark.parametrize(
    ("funds", "expected"),
    [
        (-70, (70, 0, [0, 0], 0, 0, 0)),
        (60, (0, 60, [0, 0], 0, 0, 0)),
        (120, (0, 100, [15, 5], 15, 5, 0)),
        (1000, (0, 100, [30, 10], 30, 500, 370)),
    ],
)
def test_the_order_of_a_surplus(funds, expected):
    flow = waterfall(
        funds_cents=funds, borrowing_cents=100, claims=[Claim(30, True), Claim(10, False)], threshold_cents=500
    )
    assert tuple(getattr(flow, name) for name in flow.__slots__) == expected


def test_a_disbursement_is_split_by_charges_and_then_by_energy():
    recipients = [Recipient("A", False, 90, 1), Recipient("X", True, 10, 7), Recipient("B", False, 0, 2)]
    assert disbursement_shares(cents("100.01"), recipients) == [3000, 1000, 6001]


@given(st.integers(0, 10**12), st.lists(st.integers(0, 10**9), min_size=1, max_size=9).filter(any))
def test_a_split_adds_up_and_is_within_a_cent(total, weights):
    shares = split_cents(total, weights)
    assert sum(shares) == total
    assert all(
        abs(share * sum(weights) - total * weight) < sum(weights) for share, weight in zip(shares, weights, strict=True)
    )


def test_hours_are_named_in_runs():
    assert show_hours([4]) == "hour 4"
    assert show_hours([1, 2, 3, 7, 23, 24]) == "hours 1 to 3, 7, 23 to 24"
