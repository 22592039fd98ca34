"""The units that columns are read in, and the words by which a file shows that it means another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

FOREIGN_CURRENCY = re.compile(
    r"(?i)[£¤¥\u20a0-\u20bf元円]|\b(?:usd|eur|gbp|jpy|chf|aud|nzd|mxn|cny|inr|brl|sek|nok|dkk|euros?|kr)\b"
    r"|\b(?:u\.?s\.?|au?|nz|hk|mx|r) ?(?:\$|dollars?)|\$ ?u\.?s\b"
)
PER_HOUR = re.compile(r"(?i)mw\W{0,3}h|(?:/|\bper\b)\s{0,3}h(?:r|our)?\b")
PERCENTAGE = re.compile(r"(?i)%|\bper ?cent")
OTHER_SCALE = re.compile(r"(?i)¢|\bcents?\b|\b[km]{1,2} ?\$|\$ ?[km]{1,2}\b|000|thousand|million|\b[kg]wh?\b")
# Enough to tell a row of units from a row of data.
ANY_UNIT = re.compile(rf"(?i)[$%¢]|\bcad\b|dollars|\bcents\b|\b[kmg]wh?\b|{FOREIGN_CURRENCY.pattern[4:]}")

_PER_PERIOD = re.compile(r"(?i)(?:[/-]|\bper\b)\s{0,3}(?:day|week|mo|month|yr|year)\b")
_DOLLARS = re.compile(r"(?i)\$|\bcad\b|dollar")
_OTHER_ZONE = re.compile(r"(?i)\b(?:utc|gmt)\b(?! ?-0?5)|\b(?:e[dp]t|[cmpa][sdp]t|cet|local|prevailing)\b")
_HOUR_BEGINNING = re.compile(r"(?i)begin|start|\bhb\b|\b0 ?(?:-|to) ?23\b")


@dataclass(frozen=True, slots=True, eq=False)
class Unit:
    """What a column's figures must be. `misfits` gives, for each sign of another unit, the cause to name."""

    meaning: str
    advice: str
    misfits: Mapping[re.Pattern[str], str]
    is_money: bool = False
    is_amount: bool = True  # Not a time.

    def fault(self, text: str) -> str | None:
        """Say what is wrong if a heading, a unit or a cell's words name another unit.

        In a message, the answer follows the name of what is at fault.
        """
        for sign, cause in self.misfits.items():
            if sign.search(text):
                return f"{cause}, so it may not be {self.meaning}. {self.advice}"
        return None


_ANY_AMOUNT = {
    FOREIGN_CURRENCY: "is in another currency",
    PERCENTAGE: "is a percentage",
    OTHER_SCALE: "is in another unit",
}
_ANY_TIME = {_OTHER_ZONE: "is in another time zone"}

DOLLARS = Unit("an amount in dollars", "Give Canadian dollars.", _ANY_AMOUNT, is_money=True)
HOURLY_PRICE = Unit("an hourly price", "Give Canadian dollars per MWh.", _ANY_AMOUNT, is_money=True)
TERM_PRICE = Unit(
    "the price of a right",
    "Prices are Canadian dollars per MW for the rights' whole term.",
    {PER_HOUR: "is per MWh", _PER_PERIOD: "is for part of the term", **_ANY_AMOUNT},
    is_money=True,
)
MWH = Unit("an hour's MW, or MWh", "Give a plain number of them.", {**_ANY_AMOUNT, _DOLLARS: "is in dollars"})
MW = Unit("a number of MW", "Give a plain number of MW.", {**MWH.misfits, PER_HOUR: "is in MWh"})
MARKET_TIME = Unit("market time", "Give EST, all year.", _ANY_TIME, is_amount=False)
HOUR_ENDING = Unit(
    "the market's hour",
    "Give hours ending, 1 to 24, in EST.",
    {**_ANY_TIME, _HOUR_BEGINNING: "is the hour's start"},
    is_amount=False,
)
