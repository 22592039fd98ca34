"""Reads numbers as people and spreadsheets write them, and refuses one that could be read two ways."""

import re
from decimal import Context, Decimal

from tra_portal.rules.money import MAX_DIGITS, Ambiguous
from tra_portal.rules.refusals import quoted
from tra_portal.tables.grid import Cell

_UNITS = re.compile(r"(?i)(?:CAD|CA?(?=\$))|\$|/?\s?MWh?$")
_UNIT_WITHIN = re.compile(r"(?i)\d\D*(?:\$|CAD)\D*\d")  # 12$50 is twelve and a half in Quebec.
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[ '\u2019\u00a0\u202f\u2009]\d{3})+(?:[.,]\d+)?")
_SPELLINGS = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE][-+]?\d{1,3})?|\.\d+", re.ASCII),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d{1,3})?|,\d+", re.ASCII),
}
_LEADING_DOLLAR = re.compile(r"\D*\$")
_MAX_LENGTH = 60
# A binary float keeps 15 digits, and subtracting two prices leaves an error far below the ninth decimal.
_FLOAT_DIGITS = Context(prec=15)
_FLOAT_DECIMALS = 9


def readings(cell: Cell) -> dict[str, Decimal]:
    """Give the cell's value under each decimal mark that makes a number of it."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(_SPELLINGS, cell) if cell.is_finite() else {}
    if len(cell) > _MAX_LENGTH or _UNIT_WITHIN.search(cell):
        return {}
    sign, text = _split_sign(_UNITS.sub("", cell.removeprefix("'")).strip())
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[^\d.,]", "", text)
    by_mark = {
        mark: Decimal(sign + text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }
    if len(by_mark) > 1 and "," in text and _LEADING_DOLLAR.match(cell):
        del by_mark[","]  # Whoever writes a decimal comma puts the dollar sign last.
    return by_mark


def read_number(cell: Cell, decimal_mark: str | None) -> Decimal:
    """Read a cell as a number, or raise ValueError if it is none or is ambiguous.

    `decimal_mark` is the one that the rest of the table uses, where that is known.
    """
    by_mark = readings(cell)
    if not by_mark:
        raise ValueError(f"{quoted(cell)} is not a number.")
    values = set(by_mark.values())
    if len(values) == 1:
        return _without_float_noise(values.pop())
    if decimal_mark is None:
        small, large = sorted(values, key=abs)
        raise ValueError(
            f"{quoted(cell)} could be {small.normalize():f} or {large:f}. Write it without a thousands separator, "
            "and with two decimals at most."
        )
    return by_mark[decimal_mark]


def typed_number(text: str) -> object:
    """Read what was typed into a form, with either decimal mark. `2,800` is thousands, and `93.000` is ambiguous.

    Text that is no number comes back as it is, for `parse_cents` or `parse_whole` to name the fault.
    """
    by_mark = readings(text) if re.fullmatch(r"[-+]?[\d\s.,$]+", text) else {}
    values = set(by_mark.values())
    if not values:
        return text
    if len(values) == 1:
        return values.pop()
    return by_mark["."] if "," in text else Ambiguous(text, *sorted(values, key=abs))


def _without_float_noise(number: Decimal) -> Decimal:
    """Turn 133.80000000000001 into 133.8, and 5.3e-15 into 0."""
    if number.adjusted() >= MAX_DIGITS:
        return number
    rounded = round(_FLOAT_DIGITS.plus(number), _FLOAT_DECIMALS)
    return number if rounded == number else Decimal(f"{rounded.normalize():f}")


def _split_sign(text: str) -> tuple[str, str]:
    """Split a number's text into its sign and the rest. Brackets, or a minus at either end, make it negative."""
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1].strip()
    if text.startswith("-"):
        return "-", text[1:].strip()
    if text.endswith("-"):
        return "-", text[:-1].strip()
    return "", text.removeprefix("+")
