"""What not paying costs (4.20)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from deposits.rules import NORMAL_MULTIPLIER

LADDER = (NORMAL_MULTIPLIER, 8, 5, 1)


@dataclass(frozen=True, slots=True)
class Sum:
    """A debt that defaulted, with its due date, or a payment, with the day on which it arrived."""

    cents: int
    date: date
    sequence: int  # The order in which they were recorded.


def forfeit_cents(*, deposit_cents: int, awards_cents: int) -> int:
    """Give a default's forfeit: the lesser of the deposit that counted for the auction and a tenth of the awards.

    Halves of a cent round to even.
    """
    return min(deposit_cents, round(Fraction(awards_cents, 10)))


def multiplier(paid_on_time: Iterable[bool]) -> int:
    """Give the multiplier of a participant's bidding limit, from whether it paid for each auction, oldest first.

    It goes a step down the ladder for each default, and a step up for each auction that was paid for.
    """
    step = 0
    for was_paid in paid_on_time:
        step = max(0, step - 1) if was_paid else min(len(LADDER) - 1, step + 1)
    return LADDER[step]


def uncovered_cents(debts: Iterable[Sum], payments: Sequence[Sum]) -> int:
    """Give what is left of defaulted debts after the payments that turn out to have been on time.

    A payment counts for a debt if it arrived by the due date and was recorded after the default. No cent counts twice.
    """
    unused_cents = [payment.cents for payment in payments]
    uncovered = 0
    for debt in sorted(debts, key=lambda debt: debt.date):
        needed_cents = debt.cents
        for index, payment in enumerate(payments):
            if payment.date <= debt.date and payment.sequence > debt.sequence:
                used_cents = min(needed_cents, unused_cents[index])
                needed_cents -= used_cents
                unused_cents[index] -= used_cents
        uncovered += needed_cents
    return uncovered
