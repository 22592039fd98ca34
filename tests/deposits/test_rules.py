"""The rules for bidding limits, commitments and letters of credit."""

import pytest

from deposits.rules import Cover, bidding_limit_cents, cash_applied_cents, letter_of_credit_problems, may_commit
from tests.support.build import cents, day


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
