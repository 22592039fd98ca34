"""Catches a slipped digit, or a price per MWh where one for the whole term belongs. It only ever warns."""

from collections.abc import Sequence
from fractions import Fraction

from tra_portal.rules.money import dollars

TIMES_TOO_HIGH = 5
TIMES_TOO_LOW = 50


def price_warning(top_price_cents: int, hours: int, past: Sequence[tuple[int, int]]) -> str:
    """Only a bid's dearest lamination is judged, since a cheap tail is normal. Empty if it is in line.

    `past` has each recent clearing price in cents, with the hours that it bought.
    """
    if not past:
        return ""
    ranked = sorted(past, key=lambda each: each[0] / each[1])
    price, lowest, highest = Fraction(top_price_cents, hours), Fraction(*ranked[0]), Fraction(*ranked[-1])
    if lowest <= price * TIMES_TOO_LOW and price <= TIMES_TOO_HIGH * highest:
        return ""
    asked = f"{dollars(top_price_cents)} ({dollars(round(price))}/MWh)"
    if price > TIMES_TOO_HIGH * highest:
        return (
            f"{asked} is {int(price / highest):,} times the path's highest recent price, {dollars(round(highest))}/MWh."
        )
    least = f"{dollars(round(lowest))}/MWh"
    return f"{asked} is far below the path's lowest recent price, {least}. Prices are for the whole term."
