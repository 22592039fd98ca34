"""Reads numbers as people and spreadsheets write them, and refuses one that could be read two ways."""

import re
from decimal import Decimal

from tra_portal.rules.money import Ambiguous
from tra_portal.rules.refusals import quoted
from tra_portal.tables.grid import Cell

_UNITS = re.compile(r"(?i)(?:CAD|CA?(?=\$))|\$|/?\s?MWh?$")
_UNIT_WITHIN = re.compile(r"(?i)\d\D*(?:\$|CAD)\D*\d")  # 12$50 is twelve and a half in Quebec.
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[ '\u2019\u00a0\u202f\u2009]\d{3})+(?:[.,]\d+)?")
_SPELLINGS = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE][-+]?\d{1,3})?|\.\d+", re.ASCII),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d{1,3})?|,\d+", re.ASCII),
}
_MAX_LENGTH = 60


def readings(cell: Cell) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that makes a number of it."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(_SPELLINGS, cell) if cell.is_finite() else {}
    if len(cell) > _MAX_LENGTH or _UNIT_WITHIN.search(cell):
        return {}
    sign, text = _split_sign(_UNITS.sub("", cell.removeprefix("'")).strip())
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[^\d.,]", "", text)
    return {
        mark: Decimal(sign + text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def read_number(cell: Cell, decimal_mark: str | None) -> Decimal:
    """`decimal_mark` is the one that the rest of the table uses, where that is known."""
    found = readings(cell)
    if not found:
        raise ValueError(f"{quoted(cell)} is not a number.")
    values = set(found.values())
    if len(values) == 1:
        return values.pop()
    if decimal_mark is None:
        small, large = sorted(values, key=abs)
        raise ValueError(
            f"{quoted(cell)} could be {small.normalize():f} or {large:f}. Write it without a thousands separator, "
            "and with two decimals at most."
        )
    return found[decimal_mark]


def typed_number(text: str) -> object:
    """From a form: digits are read with either decimal mark. `parse_cents` or `parse_whole` names any fault."""
    values = set(readings(text).values()) if re.fullmatch(r"-?[\d\s.,$]+", text) else set()
    return Ambiguous(text, *sorted(values, key=abs)) if len(values) > 1 else values.pop() if values else text


def _split_sign(text: str) -> tuple[str, str]:
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1].strip()
    if text.startswith("-"):
        return "-", text[1:].strip()
    if text.endswith("-"):
        return "-", text[:-1].strip()
    return "", text.removeprefix("+")
