"""Catches a slipped digit, or a price per MWh where one for the whole term belongs. It only ever warns."""

from collections.abc import Sequence
from fractions import Fraction

from tra_portal.rules.money import dollars

TIMES_TOO_HIGH = 5
TIMES_TOO_LOW = 50


def price_warning(top_price_cents: int, hours: int, past: Sequence[tuple[int, int]]) -> str:
    """Give a warning if a bid's top price is far out of line with recent prices, and else an empty string.

    Only the dearest lamination is judged, since a cheap tail is normal. `past` has each recent clearing price in cents,
    with the hours that it bought.
    """
    if not past:
        return ""
    ranked = sorted(past, key=lambda sale: sale[0] / sale[1])
    price = Fraction(top_price_cents, hours)
    lowest, highest = Fraction(*ranked[0]), Fraction(*ranked[-1])
    if lowest <= price * TIMES_TOO_LOW and price <= TIMES_TOO_HIGH * highest:
        return ""
    top_text = f"{dollars(top_price_cents)} ({dollars(round(price))}/MWh)"
    if price > TIMES_TOO_HIGH * highest:
        highest_text = f"{dollars(round(highest))}/MWh"
        return f"{top_text} is {int(price / highest):,} times the path's highest recent price, {highest_text}."
    lowest_text = f"{dollars(round(lowest))}/MWh"
    return f"{top_text} is far below the path's lowest recent price, {lowest_text}. Prices are for the whole term."
