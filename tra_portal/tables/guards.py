"""Guards on columns that are not read, but whose values could change what the others mean."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from tra_portal.tables.header import Column


@dataclass(frozen=True, slots=True)
class Guard:
    """Refuses a cell that is not harmless under a heading that matches, or that is a telling word under any heading."""

    headings: str  # A pattern for the whole heading, in lower case with no spaces or punctuation.
    is_harmless: Callable[[str], bool]
    cause: str  # It follows the cell's text.
    telling_words: Collection[str] = ()  # In lower case.


def one_of(pattern: str) -> Callable[[str], bool]:
    """Make a test of whether a cell, in any case, is what the pattern describes."""
    compiled = re.compile(pattern, re.IGNORECASE)
    return lambda text: compiled.fullmatch(text) is not None


_NO = r"no?|non|false|f|0|0\.0|-"
_is_no = one_of(_NO)
_STRUCK_OUT = re.compile(
    r"(?i)cancel|withdr|void|delet|remov|reject|supersed|replaced|inactive|invalid|expired|draft|annul"
    r"|\bnot (?:send|sent|submit|valid|active|approved|use)"
)
_NOT_IN_FORCE = "says that the row does not count. Delete the row, or the column if it does."

IN_FORCE = (
    Guard(
        r"\w*status|state|statut|action",
        lambda text: not _STRUCK_OUT.search(text),
        _NOT_IN_FORCE,
        ("cancel", "cancelled", "canceled", "withdraw", "withdrawn", "void", "delete", "deleted", "superseded"),
    ),
    Guard(r"(?:is)?(?:cancell?ed|cancel|withdrawn?|void|deleted?|excluded?|ignored?|skip)", _is_no, _NOT_IN_FORCE),
    Guard(r"(?:is)?(?:active|included?|enabled|valid|submit|send|use)", lambda text: not _is_no(text), _NOT_IN_FORCE),
)
CURRENCY = Guard(
    r"\w*currency(?:code)?|ccy|curr?|devise",
    one_of(r"(?:cad|cdn|can?|c)? ?\$? ?(?:cad|ca)?(?: ?/ ?mwh?)?|canadian(?: dollars?)?|dollars?"),
    "is another currency. Give Canadian dollars.",
    ("usd", "us$", "$us", "eur", "€", "gbp", "£", "usd/mw", "usd/mwh"),
)
TIME_ZONE_HEADINGS = r"timezone|tz|(?:utc|gmt|tz)?offset|fuseau(?:horaire)?"
IN_MARKET_TIME = (
    Guard(
        TIME_ZONE_HEADINGS,
        one_of(r"est|eastern standard(?: time)?|(?:utc|gmt)? ?-0?5(?::?00|\.0)?|etc/gmt\+5"),
        "is not market time. Give EST, all year.",
        ("utc", "gmt", "edt", "ept"),
    ),
    Guard(r"(?:is)?dst(?:flag)?", _is_no, "is not market time. Give EST, all year."),
)


def usual_guards(columns: Sequence[Column]) -> list[Guard]:
    """Give the guards that every table of these columns has: for a row's status, its currency and its units."""
    amounts = [column.unit for column in columns if column.unit and column.is_number and column.unit.is_amount]
    money = [unit for unit in amounts if unit.is_money]
    others = [unit for unit in amounts if not unit.is_money]

    def fits(text: str) -> bool:
        """Say whether a cell of a column of units fits the table's amounts of its kind: money, or the rest."""
        meant = money if re.search(r"(?i)[$/]|cad|\bper\b", text) else others
        return not any(unit.fault(text) for unit in meant or amounts)

    advice = " ".join(dict.fromkeys(unit.advice for unit in amounts))
    return [
        *IN_FORCE,
        *([CURRENCY] if money else []),
        Guard(r"\w*(?:units?|uom)|unitofmeasure|unités?|pricebasis|per", fits, f"is another unit. {advice}"),
        Guard(r"multiplier|scale|factor", one_of(r"1(?:[.,]0+)?"), "would scale the row. Give the figures in full."),
    ]
