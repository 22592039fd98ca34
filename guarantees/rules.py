"""Settles one hour of an import under the day-ahead intertie offer guarantee, before and after MR-00313."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tra_portal.rules.money import BadNumber, parse_decimal

WHICH_RULE = (
    "This is the day-ahead intertie offer guarantee as the IESO's amendment MR-00313 of 2006 describes it. "
    "Later amendments (MR-00323, MR-00349) and the renewed market's rules are not covered."
)
MAX_MW = 100_000
MAX_PRICE = 100_000
MAX_DECIMALS = 6


class Input(NamedTuple):
    """One of the six figures of an hour: its name for people, and its letter in the formulas."""

    label: str
    symbol: str
    is_price: bool


INPUTS = {
    "day_ahead_mw": Input("Day-ahead MW", "D", is_price=False),
    "day_ahead_offer": Input("Day-ahead offer ($/MWh)", "d", is_price=True),
    "real_time_offer": Input("Real-time offer ($/MWh)", "r", is_price=True),
    "real_time_price": Input("Real-time price ($/MWh)", "p", is_price=True),
    "constrained_mw": Input("Constrained MW", "C", is_price=False),
    "unconstrained_mw": Input("Unconstrained MW", "U", is_price=False),
}
# Each amount's name for people, and its formula.
FORMULAS = {
    "energy": ("Energy", "C * p"),
    "cmsc": ("Congestion management settlement credit (CMSC)", "(r - p) * (C - U)"),
    "real_time_guarantee": ("Real-time guarantee", "max(0, U * (r - p))"),
    "day_ahead_guarantee_before": ("Day-ahead guarantee, before", "max(0, min(D, C) * (d - p))"),
    "reversal_before": ("Reversal, before", "minus the lesser of the two guarantees"),
    "day_ahead_guarantee": ("Day-ahead guarantee, amended", "max(0, min(D, C) * (d - p) - CMSC)"),
    "reversal": ("Reversal, amended", "minus the lesser of the two guarantees"),
    "total_before": ("Total before the amendment", "energy + CMSC + both guarantees + reversal"),
    "total": ("Total after the amendment", "the same, as amended"),
    "overpayment": ("Overpaid before; underpaid if negative", "total before - total after"),
}


@dataclass(frozen=True, slots=True)
class Transaction:
    """One hour of one import, with any labels that came with it."""

    day_ahead_mw: Decimal
    day_ahead_offer: Decimal
    real_time_offer: Decimal
    real_time_price: Decimal
    constrained_mw: Decimal
    unconstrained_mw: Decimal
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Settled:
    """A transaction with its amounts in cents, by the names in FORMULAS."""

    transaction: Transaction
    cents: Mapping[str, int]


def settle(hour: Transaction) -> Settled:
    """Work out an hour's amounts. Each is rounded to the cent, halves to even, before the next uses it."""
    price = Fraction(hour.real_time_price)
    constrained_mw = Fraction(hour.constrained_mw)
    unconstrained_mw = Fraction(hour.unconstrained_mw)
    real_time_margin = Fraction(hour.real_time_offer) - price
    delivered_mw = min(Fraction(hour.day_ahead_mw), constrained_mw)
    shortfall = 100 * delivered_mw * (Fraction(hour.day_ahead_offer) - price)

    energy = round(100 * constrained_mw * price)
    cmsc = round(100 * real_time_margin * (constrained_mw - unconstrained_mw))
    real_time = max(0, round(100 * unconstrained_mw * real_time_margin))
    before = max(0, round(shortfall))
    amended = max(0, round(shortfall - cmsc))
    reversal_before = -min(real_time, before)
    reversal = -min(real_time, amended)
    total_before = energy + cmsc + real_time + before + reversal_before
    total = energy + cmsc + real_time + amended + reversal
    amounts = energy, cmsc, real_time, before, reversal_before, amended, reversal, total_before, total
    return Settled(hour, dict(zip(FORMULAS, (*amounts, total_before - total), strict=True)))


def totals(rows: Sequence[Settled]) -> dict[str, int]:
    """Add up each amount over some hours."""
    return {name: sum(row.cents[name] for row in rows) for name in FORMULAS}


def read_input(name: str, value: object) -> Decimal:
    """Read one of the INPUTS. Raises BadNumber if it is no number, or is out of range. A price may be negative."""
    number = parse_decimal(value, example="42.50")
    least, most = (-MAX_PRICE, MAX_PRICE) if INPUTS[name].is_price else (0, MAX_MW)
    if not least <= number <= most:
        raise BadNumber(f"must be from {least:,} to {most:,}.")
    if number != round(number, MAX_DECIMALS):
        raise BadNumber(f"must have {MAX_DECIMALS} decimals at most.")
    return number
