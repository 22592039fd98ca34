"""Catches a slipped digit, or a price per MWh where one for the whole term belongs. It only ever warns."""

from collections.abc import Iterator, Sequence

from auctions.rules.bids import Lamination
from tra_portal.rules.money import dollars, per_hour_cents

TIMES_TOO_HIGH = 5
TIMES_TOO_LOW = 50
TIMES_TOO_MANY_MW = 5

Past = Sequence[tuple[int, int]]  # Each recent clearing price in cents, with the hours that it bought.


def bid_warnings(laminations: Sequence[Lamination], hours: int, past: Past, usual_mw: int) -> Iterator[tuple[str, str]]:
    """Yield a code and a warning for each lamination whose price looks like a slip, and for MW far beyond the usual.

    The laminations come dearest first. `usual_mw` is the most that the bidder has asked for of late, or 0.
    """
    top_cents = laminations[0].price_cents
    extremes = extremes_of(past)

    def fault_in(lamination: Lamination) -> str:
        fault = _price_fault(lamination.price_cents, hours, extremes)
        if not fault and lamination.price_cents * TIMES_TOO_LOW < top_cents:
            return f"is far below your highest price, {dollars(top_cents)}."
        return fault

    if fault_in(laminations[0]) or fault_in(laminations[-1]):  # If both are in line, so are all between.
        for lamination in filter(fault_in, laminations):
            yield "price_out_of_line", f"{_in_full(lamination, hours)} The price {fault_in(lamination)}"
    most = laminations[-1]
    if usual_mw and most.quantity_mw > TIMES_TOO_MANY_MW * usual_mw:
        fault = f"The most that you have asked for in recent rounds is {usual_mw:,} MW."
        yield "quantity_out_of_line", f"{_in_full(most, hours)} {fault}"


def price_warning(top_price_cents: int, hours: int, past: Past) -> str:
    """Give a warning if one price is far out of line with recent ones, and else an empty string.

    The portal itself uses `bid_warnings`. This stays because it was released.
    """
    fault = _price_fault(top_price_cents, hours, extremes_of(past))
    return fault and f"{_with_hourly(top_price_cents, hours)} {fault}"


def extremes_of(past: Past) -> Past:
    """Give the lowest and the highest of past prices by the hour, or nothing if there are none."""
    ranked = sorted(past, key=lambda sale: sale[0] / sale[1])
    return [ranked[0], ranked[-1]] if ranked else []


def _price_fault(price_cents: int, hours: int, extremes: Past) -> str:
    """Say how a price is out of line with the lowest and highest, in words that follow it. Empty if it is not."""
    if not extremes:
        return ""
    (lowest_cents, lowest_hours), (highest_cents, highest_hours) = extremes
    if price_cents * highest_hours > TIMES_TOO_HIGH * highest_cents * hours:
        times = price_cents * highest_hours // (highest_cents * hours)
        highest = dollars(per_hour_cents(highest_cents, highest_hours))
        return f"is {times:,} times the path's highest recent price, {highest}/MWh."
    if price_cents * TIMES_TOO_LOW * lowest_hours < lowest_cents * hours:
        lowest = dollars(per_hour_cents(lowest_cents, lowest_hours))
        return f"is far below the path's lowest recent price, {lowest}/MWh. Did you mean it per MWh?"
    return ""


def _in_full(lamination: Lamination, hours: int) -> str:
    price_cents, quantity_mw = lamination
    return f"{quantity_mw:,} MW at {_with_hourly(price_cents, hours)} comes to {dollars(price_cents * quantity_mw)}."


def _with_hourly(price_cents: int, hours: int) -> str:
    return f"{dollars(price_cents)} ({dollars(per_hour_cents(price_cents, hours))}/MWh)"
