"""What not paying costs (4.20)."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from deposits.rules import NORMAL_MULTIPLIER

LADDER = (NORMAL_MULTIPLIER, 8, 5, 1)


def forfeit_cents(*, deposit_cents: int, awards_cents: int) -> int:
    """Give a default's forfeit: the lesser of the deposit that counted for the auction and a tenth of the awards.

    Halves of a cent round to even.
    """
    return min(deposit_cents, round(Fraction(awards_cents, 10)))


def multiplier(paid_on_time: Iterable[bool], *, opening: int = NORMAL_MULTIPLIER) -> int:
    """Give the multiplier of a participant's bidding limit, from whether it paid for each auction, oldest first.

    From `opening`, it goes a step down the ladder for each default, and a step up for each auction that was paid for.
    """
    step = LADDER.index(opening)
    for was_paid in paid_on_time:
        step = max(0, step - 1) if was_paid else min(len(LADDER) - 1, step + 1)
    return LADDER[step]


def record_in_order(default_dates: Iterable[date], paid_dates: Iterable[date]) -> list[bool]:
    """Put a participant's defaults, by due date, and the auctions that it paid for, by trade date, in order.

    It gives whether each was paid. An auction follows a default only if it closed after that due date.
    """
    events = [(day, True) for day in default_dates] + [(day, False) for day in paid_dates]
    return [not is_default for _, is_default in sorted(events)]
