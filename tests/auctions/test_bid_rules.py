from decimal import Decimal

import pytest

from auctions.rules.bids import Lamination, LaminationEntry, exposure_cents, read_bid
from deposits.rules import Cover, bidding_limit_cents, cash_applied_cents, letter_of_credit_problems, may_commit
from tests.support.build import cents, day
from tra_portal.rules.money import BadNumber, decimal_string, dollars, parse_cents


def read(*rows, offered_mw=100):
    return read_bid([LaminationEntry(*row) for row in rows], offered_mw=offered_mw)


def codes(*rows):
    return [problem.code for problem in read(*rows).problems]


def test_quantities_are_cumulative_and_exposure_is_the_largest_lamination():
    reading = read(("40", "60"), ("50.00", 30))
    assert reading.problems == ()
    assert reading.laminations == (Lamination(5000, 30), Lamination(4000, 60))
    assert exposure_cents(reading.laminations) == cents("2400")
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
    assert (decimal_string(-5), dollars(-123456)) == ("-0.05", "-$1,234.56")
    with pytest.raises(BadNumber, match="whole cents"):
        parse_cents("1." + "0" * 28 + "1")


def test_the_limit_is_rounded_up_to_a_dollar():
    assert bidding_limit_cents(Cover(cents("10000.75") - cents("975.50"), 0), multiplier=10, unpaid_cents=0) == cents(
        "90253"
    )


@pytest.mark.parametrize(
    ("cash", "credit", "owed", "until_paid", "after"),
    [(10_000, 0, 0, 50_000, 50_000), (0, 10_000, 5_000, 95_000, 100_000), (2_000, 10_000, 3_000, 97_000, 100_000)],
)
def test_limits_after_an_award_of_5000(cash, credit, owed, until_paid, after):
    applied_cents = cash_applied_cents(cash_cents=cents(cash), awards_cents=cents(5000))
    left = Cover(cents(cash) - applied_cents, cents(credit))
    assert cents(5000) - applied_cents == cents(owed)
    assert bidding_limit_cents(left, multiplier=10, unpaid_cents=cents(owed)) == cents(until_paid)
    assert bidding_limit_cents(left, multiplier=10, unpaid_cents=0) == cents(after)


@pytest.mark.parametrize(
    ("before", "after", "allowed"), [(0, 100, True), (0, 101, False), (150, 149, True), (150, 150, False)]
)
def test_past_the_limit_commitments_may_only_fall(before, after, allowed):
    assert may_commit(limit_cents=100, before_cents=before, after_cents=after) is allowed


@pytest.mark.parametrize(
    ("issued", "expiry", "expected"),
    [
        ("2026-03-01", "2027-02-28", []),
        ("2026-03-01", "2027-02-27", ["term_too_short"]),
        ("2028-02-29", "2029-02-28", []),
        ("2024-01-01", "2026-05-03", ["expired"]),
    ],
)
def test_a_letter_of_credit_runs_a_year(issued, expiry, expected):
    problems = letter_of_credit_problems(
        bank="B", issue_date=day(issued), expiry_date=day(expiry), renews=False, today=day("2026-05-04")
    )
    assert [problem.code for problem in problems] == expected
