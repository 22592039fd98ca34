"""Finds the portal's own references in a bank's text, whatever has been done to their spaces, case and hyphens."""

import re
import unicodedata
from enum import StrEnum
from itertools import accumulate
from typing import NamedTuple

DIGITS = 6
_GAP = r"[\W_]{0,3}"


class Series(StrEnum):
    """What a reference's letters say that it is."""

    INVOICE = "INV"
    DEPOSIT = "DEP"
    TRANSFER = "PAY"
    RUN = "RUN"


class Quote(NamedTuple):
    """A reference found in a text. It is exact if it has just its six digits, and otherwise only a hint."""

    series: Series
    number: int
    is_exact: bool


_REFERENCE = re.compile(
    f"({'|'.join(_GAP.join(series) for series in Series)})(OICES?|OSIT)?{_GAP}(?:NO|NUMBER)?{_GAP}"
    f"((?:[0-9]{_GAP}){{1,12}})"
)
_ENDS_AS_AN_AMOUNT = re.compile(rf"(?:[0-9]{_GAP}){{{DIGITS - 1}}}[0-9][.,][0-9]")
_ANOTHER_NUMBER = re.compile(r"(?<![0-9])00[0-9]{4}(?![0-9])")


def quotes_in(text: str) -> list[Quote]:
    """Give the distinct references in a text, in order. "INV-000012, 000013" has two."""
    text = unicodedata.normalize("NFKC", text).upper()
    found: dict[tuple[Series, int], bool] = {}
    for reference in _REFERENCE.finditer(text):
        series = Series(re.sub("[^A-Z]", "", reference[1]))
        groups = re.findall("[0-9]+", reference[3])
        digits = "".join(groups)
        is_whole = DIGITS in accumulate(map(len, groups)) and (digits[0] == "0" or len(groups[0]) == DIGITS)
        runs_into_an_amount = len(groups[0]) < DIGITS and _ENDS_AS_AN_AMOUNT.match(reference[3])
        is_whole = is_whole and not runs_into_an_amount
        is_padded = digits.startswith("00") and len(digits) > DIGITS and len(groups[0]) > DIGITS
        number = int(digits[:DIGITS] if is_whole or is_padded else groups[0][:9])
        is_exact = is_whole and reference[2] != "OSIT"  # A bank numbers its own deposit slips.
        found[series, number] = is_exact or found.get((series, number), False)
    if any(series == Series.INVOICE for series, _ in found):
        for number in map(int, _ANOTHER_NUMBER.findall(text)):
            if all(number != known for _, known in found):
                found[Series.INVOICE, number] = False
    return [Quote(series, number, is_exact) for (series, number), is_exact in found.items()]


def squashed(text: str) -> str:
    """Give only a text's letters and digits, in capitals and without accents, as any bank would keep them."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).upper()))
