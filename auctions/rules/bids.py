"""What makes a bid valid (4.13.1), and what it puts at stake (4.14.2)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, repeat, starmap
from operator import mul
from typing import NamedTuple

from tra_portal.rules.money import (
    BadNumber,
    decimal_string,
    dollars,
    parse_cents,
    parse_decimal,
    parse_whole,
    usual_cents,
)
from tra_portal.rules.refusals import Problem, quoted

MAX_LAMINATIONS = 20
MAX_BIDS = 200  # In one submission.
MAX_PRICE_CENTS = 999_999_999_99
MAX_MW = 100_000
_FLOAT_NOISE_CENTS = Decimal("0.001")  # What is left when a spreadsheet has divided a price by its hours.


class Lamination(NamedTuple):
    """One step of a bid: at this price or less, the bidder wants this many MW in all. Quantities are cumulative."""

    price_cents: int
    quantity_mw: int


class PerMwh(NamedTuple):
    """A price that was given per MWh, not yet read, and any price for the whole term that came with it."""

    price: object
    term_price: object = None


class LaminationEntry(NamedTuple):
    """A lamination as it was typed or sent, not yet read."""

    price: object
    quantity: object


@dataclass(frozen=True, slots=True)
class BidEntry:
    """A bid on one path as it was typed or sent, not yet read."""

    path: str
    laminations: Sequence[LaminationEntry]


@dataclass(frozen=True, slots=True)
class ParsedBid:
    """The laminations that could be read, dearest first, and all that is wrong with the bid."""

    laminations: tuple[Lamination, ...]
    problems: tuple[Problem, ...]


def laminations_of(prices_cents: Iterable[int], quantities_mw: Iterable[int]) -> tuple[Lamination, ...]:
    """Pair prices with quantities. It is twice as fast as calling Lamination, which matters for a whole book."""
    return tuple(map(tuple.__new__, repeat(Lamination), zip(prices_cents, quantities_mw, strict=True)))


def entries_of(pairs: Iterable[tuple[object, object]]) -> list[LaminationEntry]:
    """Make an entry of each price and quantity, as quickly as `laminations_of` does."""
    return list(map(tuple.__new__, repeat(LaminationEntry), pairs))


def entry_of(path: str, laminations: Iterable[Lamination]) -> BidEntry:
    """Turn laminations back into an entry, as if they had been typed."""
    return BidEntry(path, [LaminationEntry(decimal_string(cents), mw) for cents, mw in laminations])


def exposure_cents(laminations: Iterable[Lamination]) -> int:
    """Give the most that a bid can cost. Only one lamination can end up binding, so it is the largest, not the sum."""
    return max(starmap(mul, laminations), default=0)


def read_bid(entries: Sequence[LaminationEntry], *, offered_mw: int | None, hours: int = 0) -> ParsedBid:
    """Read laminations given in any order. With `offered_mw` None, quantities are not held to an offer.

    `hours` are those of the rights' term, by which a price per MWh is multiplied.
    """
    if not 1 <= len(entries) <= MAX_LAMINATIONS:
        return ParsedBid((), (count_problem(len(entries)),))
    # Laminations that are in order lie between the first and the last, so only those two can be out of bounds.
    if (in_order := _plainly_in_order(entries)) and not _read_each([entries[0], entries[-1]], offered_mw).problems:
        return ParsedBid(in_order, ())
    return _read_each(entries, offered_mw, hours)


def _plainly_in_order(entries: Sequence[LaminationEntry]) -> tuple[Lamination, ...]:
    """Give the laminations if each has a price like "12.50" and an int quantity, and they are in order; else none."""
    prices, quantities = zip(*entries, strict=True)
    prices_cents = usual_cents(prices)
    if prices_cents is None or set(map(type, quantities)) != {int}:
        return ()
    laminations = laminations_of(prices_cents, quantities)
    return () if any(order_faults(laminations)) or prices_cents != sorted(prices_cents, reverse=True) else laminations


def _read_each(entries: Sequence[LaminationEntry], offered_mw: int | None, hours: int = 0) -> ParsedBid:
    """Read laminations one by one, put them in order, and name every fault."""
    problems = []
    numbered = []
    for index, entry in enumerate(entries):
        price_cents = quantity_mw = None
        try:
            price_cents = read_price(entry.price, hours)
        except BadNumber as fault:
            problems.append(Problem("invalid_price", f"The price {fault}", f"laminations.{index}.price"))
        try:
            quantity_mw = read_quantity(entry.quantity)
        except BadNumber as fault:
            problems.append(Problem("invalid_quantity", f"The quantity {fault}", f"laminations.{index}.quantity"))
        if quantity_mw is not None and offered_mw is not None and quantity_mw > offered_mw:
            detail = f"{quantity_mw:,} MW is more than the {offered_mw:,} MW on offer."
            problems.append(Problem("quantity_exceeds_offer", detail, f"laminations.{index}.quantity"))
        if price_cents is not None and quantity_mw is not None:
            numbered.append((Lamination(price_cents, quantity_mw), index))

    numbered.sort(key=lambda pair: -pair[0].price_cents)
    laminations = tuple(lamination for lamination, _ in numbered)
    for position, field, detail in order_faults(laminations):
        problems.append(Problem("lamination_order", detail, f"laminations.{numbered[position][1]}.{field}"))
    return ParsedBid(laminations, tuple(problems))


def read_price(value: object, hours: int = 0) -> int:
    """Read a bid's price as cents for the whole term. Raises BadNumber unless it is above zero and not too large."""
    price_cents = _term_cents(value, hours) if isinstance(value, PerMwh) else parse_cents(value)
    if price_cents <= 0:
        raise BadNumber("must be above zero.")
    if price_cents > MAX_PRICE_CENTS:
        raise BadNumber(f"must be {dollars(MAX_PRICE_CENTS)} or less.")
    return price_cents


def _term_cents(hourly: PerMwh, hours: int) -> int:
    """Multiply a price per MWh by a term's hours. Raises BadNumber unless that comes to whole cents."""
    per_mwh = parse_decimal(hourly.price, example="4.75")
    exact_cents = per_mwh * hours * 100
    term_cents = round(exact_cents)
    product = f"of {quoted(hourly.price)} per MWh for {hours:,} hours"
    if abs(exact_cents - term_cents) > _FLOAT_NOISE_CENTS:
        raise BadNumber(f"{product} does not come to whole cents. Give it to two decimals.")
    if hourly.term_price is not None and parse_cents(hourly.term_price) != term_cents:
        raise BadNumber(f"{product} is {dollars(term_cents)}, not {quoted(hourly.term_price)}. Give only one of them.")
    return term_cents


def read_quantity(value: object) -> int:
    """Read a bid's quantity as whole MW. Raises BadNumber unless it is from 1 to the maximum."""
    quantity_mw = parse_whole(value)
    if quantity_mw <= 0:
        raise BadNumber("must be 1 MW or more.")
    if quantity_mw > MAX_MW:
        raise BadNumber(f"must be {MAX_MW:,} MW or less.")
    return quantity_mw


def count_problem(count: int) -> Problem:
    """Make the problem of a bid with too few or too many laminations."""
    detail = f"A bid has 1 to {MAX_LAMINATIONS} laminations; this one has {count:,}."
    return Problem("lamination_count", detail, "laminations")


def order_faults(dearest_first: Sequence[Lamination]) -> Iterator[tuple[int, str, str]]:
    """Yield the position, field and reason for each lamination that is out of order.

    Quantities must strictly rise as prices strictly fall (4.13.1.5).
    """
    for position, (dearer, cheaper) in enumerate(pairwise(dearest_first), start=1):
        if cheaper.price_cents == dearer.price_cents:
            yield position, "price", f"Two laminations have the price {dollars(cheaper.price_cents)}. Keep one."
        elif cheaper.quantity_mw <= dearer.quantity_mw:
            detail = (
                f"Quantities are cumulative, so the {cheaper.quantity_mw:,} MW at {dollars(cheaper.price_cents)} "
                f"must be more than the {dearer.quantity_mw:,} MW at {dollars(dearer.price_cents)}."
            )
            yield position, "quantity", detail
