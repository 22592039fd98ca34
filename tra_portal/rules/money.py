"""Money is a whole number of cents everywhere. These functions are its only way in from text and out to it."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, cast

from tra_portal.rules.refusals import quoted

MAX_DIGITS = 12  # Before the decimal point. Sums of such amounts stay far inside PostgreSQL's bigint.

_PLAIN = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})", re.ASCII)
# One comma and no point, as in 1,250, is left out: a French keyboard types 1.25 that way.
_GROUPED = re.compile(r"-?[1-9]\d{0,2}((,\d{3}){1,9}\.\d{1,30}|(,\d{3}){2,9})", re.ASCII)
_USUAL = re.compile(rf"\d{{1,{MAX_DIGITS}}}\.\d\d", re.ASCII)
_ALL_USUAL = re.compile(rf"{_USUAL.pattern}( {_USUAL.pattern})*", re.ASCII)
_HUNDREDTHS = [f".{part:02}" for part in range(100)]
_CENT = Decimal("0.01")


class BadNumber(ValueError):
    """A value that is not the number asked for.

    The message finishes a sentence that starts with the input's name: "The price ...".
    """


class Ambiguous(NamedTuple):
    """Typed text that is one number with a decimal point and another with a decimal comma."""

    text: str
    smaller: Decimal
    larger: Decimal


def parse_cents(value: object) -> int:
    """Read an amount of dollars, as text or an exact number, into cents. Raises BadNumber, and never rounds."""
    if isinstance(value, str):
        if _USUAL.fullmatch(value):  # Nearly every price, and a large round has 400,000.
            return int(value.replace(".", ""))
        value = value.strip().removeprefix("$")
    amount = parse_decimal(value, example="1250.50")
    if amount != amount.quantize(_CENT):
        raise BadNumber(f"must be in whole cents, not {quoted(value)}.")
    return int(amount * 100)


def usual_cents(values: Sequence[object]) -> list[int] | None:
    """Read many amounts at once, if each is text written like 1250.50. Otherwise give None."""
    if set(map(type, values)) != {str}:
        return None
    joined = " ".join(cast(Sequence[str], values))
    if not _ALL_USUAL.fullmatch(joined) or joined.count(" ") >= len(values):
        return None
    return list(map(int, joined.replace(".", "").split()))


def parse_whole(value: object) -> int:
    """Read a whole number from text or an exact number. Raises BadNumber, and never rounds."""
    if type(value) is int and 0 <= value < 10**MAX_DIGITS:
        return value
    number = parse_decimal(value, example="25")
    if number != number.to_integral_value():
        raise BadNumber(f"must be a whole number, not {quoted(value)}.")
    return int(number)


def parse_decimal(value: object, *, example: str) -> Decimal:
    """Read text, an int or a Decimal as a Decimal, or raise BadNumber. `example` is for the message."""
    if isinstance(value, str):
        value = value.strip()
    if value is None or value == "":
        raise BadNumber("is missing.")
    if isinstance(value, Ambiguous):
        raise BadNumber(
            f"{quoted(value.text)} could be {value.smaller.normalize():f} or {value.larger:f}. Write one of those."
        )
    if isinstance(value, str) and (_PLAIN.fullmatch(value) or _GROUPED.fullmatch(value)):
        number = Decimal(value.replace(",", ""))
    elif isinstance(value, int | Decimal) and not isinstance(value, bool) and Decimal(value).is_finite():
        number = Decimal(value)
    else:
        raise BadNumber(f"must be a number written like {example}, not {quoted(value)}.")
    if number.adjusted() >= MAX_DIGITS:
        raise BadNumber(f"is too large: {quoted(value)}.")
    return number


def decimal_string(cents: int) -> str:
    """Write cents as dollars for programs: 125050 gives 1250.50."""
    return f"{cents // 100}{_HUNDREDTHS[cents % 100]}" if cents >= 0 else f"-{decimal_string(-cents)}"


def decimal_or_none(cents: int | None) -> str | None:
    """Write cents as `decimal_string` does, where there may be no amount."""
    return None if cents is None else decimal_string(cents)


def dollars(cents: int) -> str:
    """Write cents as dollars for people: 125050 gives $1,250.50."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}${whole:,}.{part:02}"


def split_cents(total_cents: int, weights: Sequence[int]) -> list[int]:
    """Split a total into shares by weight that add up to it. Odd cents go to the largest fractions, then in order."""
    total_weight = sum(weights)
    assert total_weight or not total_cents, "There is nobody to share it among."
    shares = [divmod(total_cents * weight, total_weight or 1) for weight in weights]
    odd_cents = total_cents - sum(whole for whole, _ in shares)
    favoured = set(sorted(range(len(shares)), key=lambda index: -shares[index][1])[:odd_cents])
    return [whole + (index in favoured) for index, (whole, _) in enumerate(shares)]


def per_hour_cents(cents: int, hours: int) -> int:
    """Divide an amount by its hours, for showing only: it is rounded to the cent, halves to even."""
    return round(Fraction(cents, hours))
