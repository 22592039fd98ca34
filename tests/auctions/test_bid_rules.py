"""The rules for reading a bid: prices, quantities, the order of laminations and exposure."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.rules.bids import MAX_MW, MAX_PRICE_CENTS, Lamination, LaminationEntry, exposure_cents, read_bid
from auctions.rules.zones import path_name
from tests.support.build import cents
from tra_portal.rules.money import BadNumber, decimal_string, dollars, parse_cents


def read(*rows, offered_mw=100):
    return read_bid([LaminationEntry(*row) for row in rows], offered_mw=offered_mw)


def codes(*rows):
    return [problem.code for problem in read(*rows).problems]


def test_quantities_are_cumulative_and_exposure_is_the_largest_lamination():
    parsed_bid = read(("40", "60"), ("50.00", 30))
    assert parsed_bid.problems == ()
    assert parsed_bid.laminations == (Lamination(5000, 30), Lamination(4000, 60))
    assert exposure_cents(parsed_bid.laminations) == cents("2400")
    assert exposure_cents(read((100, 30), (10, 60)).laminations) == cents("3000")


@pytest.mark.parametrize(
    "price",
    ["NaN", "Infinity", "1e999", Decimal("1e999"), Decimal("1e-999"), Decimal("NaN"), "12.345", "0", "-1", "", None,
     True, "1\x00", "1,250", "12,50", "١٢", [1], {}, "9" * 5000, "1000000000.00", 12.5],
)  # fmt: skip
def test_bad_prices(price):
    assert codes((price, 5)) == ["invalid_price"]


@pytest.mark.parametrize("quantity", ["2.5", Decimal("0.5"), 0, -3, "NaN", "1e999", "", None, True, "5\x00", 10**40])
def test_bad_quantities(quantity):
    assert codes((5, quantity)) == ["invalid_quantity"]


@given(
    st.lists(st.sampled_from([-1, 0, 1, 5_00, 5_01, MAX_PRICE_CENTS, MAX_PRICE_CENTS + 1]), min_size=1, max_size=4),
    st.lists(st.sampled_from([-1, 0, 1, 2, 3, 100, 101, MAX_MW, MAX_MW + 1]), min_size=4, max_size=4),
    st.sampled_from([None, 0, 100]),
    st.booleans(),
)
def test_a_bid_as_programs_write_it_is_read_as_one_typed_by_hand(prices_cents, quantities, offered_mw, is_sorted):
    if is_sorted:
        prices_cents, quantities = sorted(prices_cents, reverse=True), sorted(quantities)
    rows = [(decimal_string(price), mw) for price, mw in zip(prices_cents, quantities, strict=False)]
    typed = [(f" {price}", str(mw)) for price, mw in rows]
    assert read(*rows, offered_mw=offered_mw) == read(*typed, offered_mw=offered_mw)


@pytest.mark.parametrize("middle", [("7.00 6.00", 2), ("7.00\n6.00", 2), ("\u0667.00", 2), ("7.00", 2.0), ("7.00", "")])
def test_a_fault_between_two_sound_laminations_is_found(middle):
    assert len(codes(("9.00", 1), middle, ("5.00", 3))) == 1


def test_order_count_and_offer():
    assert codes((50, 30), (50, 40)) == codes((50, 30), (40, 30)) == codes((50, 30), (40, 20)) == ["lamination_order"]
    assert codes() == codes(*[(100 - n, n + 1) for n in range(21)]) == ["lamination_count"]
    assert codes(*[(100 - n, n + 1) for n in range(20)]) == codes(("0.01", 100)) == []
    assert codes((1, 101)) == ["quantity_exceeds_offer"]


@pytest.mark.parametrize(
    ("text", "expected"), [("0.07", 7), (" $1,250.50 ", 125050), ("1,000,000", 10**8), ("12.500", 1250), (".5", 50)]
)
def test_money_is_read_exactly(text, expected):
    assert parse_cents(text) == expected


def test_money_is_shown_exactly():
    assert decimal_string(-5) == "-0.05"
    assert dollars(-123456) == "-$1,234.56"
    with pytest.raises(BadNumber, match="whole cents"):
        parse_cents("1." + "0" * 28 + "1")


@pytest.mark.parametrize("typed", ["ON-NY", " on - ny\t", "On\u2013Ny", "ON\u00a0\u2212 NY"])
def test_a_path_is_read_in_any_case_and_with_any_dash(typed):
    assert path_name(typed) == "ON-NY"
