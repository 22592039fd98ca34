"""What not paying costs (4.20)."""

from collections.abc import Iterable
from fractions import Fraction

LADDER = (10, 8, 5, 1)


def forfeit_cents(*, deposit_cents: int, awards_cents: int) -> int:
    """The lesser of the deposit that counted for the auction and a tenth of the awards, halves of a cent to even."""
    return min(deposit_cents, round(Fraction(awards_cents, 10)))


def multiplier(paid_on_time: Iterable[bool]) -> int:
    """From a participant's auctions, oldest first: a step down for each default, and up for each that it paid for."""
    step = 0
    for was_paid in paid_on_time:
        step = max(0, step - 1) if was_paid else min(len(LADDER) - 1, step + 1)
    return LADDER[step]
