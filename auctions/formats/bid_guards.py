"""Guards on the unread columns that could change what a table of bids means: its side, sender, round and term."""

import re
from collections.abc import Callable
from datetime import date

from auctions.rules.timeline import MAX_ROUNDS
from tra_portal.tables import Table, dates
from tra_portal.tables.guards import Guard, one_of
from tra_portal.tables.meaning import refuse_mixed

PARTICIPANT_HEADINGS = (
    r"(?:(?:market|tr)?participant|bidder|company|organi[sz]ation|entity|mp|onbehalfof)"
    r"(?:code|id|name)?"
)
ROUND_HEADINGS = r"(?:auction)?round(?:number|no|id)?"
AUCTION_HEADINGS = r"auction(?:name|id)?"
AUCTION_NAME = re.compile(r"(?i)([SL]T)[\W_]?(\d{8})")

BUYING = Guard(
    r"buy(?:or)?sell|side|bs|bidoffer|bidask|achatvente",
    one_of(r"b|buy|buying|buyer|bid|p|purchase|long|achat|import|export"),
    "is not a bid to buy. Rights cannot be sold here.",
    ("sell", "selling", "sale", "offer", "ask", "vente"),
)
NOT_SELLING = Guard(
    r"(?:bid|order|trade|transaction)?type|action|direction",
    lambda text: not re.match(r"(?i)s$|sell|offer", text),
    BUYING.cause,
)
CUMULATIVE = Guard(
    r"(?:quantity|qty|mw)(?:type|basis)",
    lambda text: not re.search(r"(?i)increm|step|block", text),
    "is not cumulative. Give the MW in all at each price.",
    ("incremental",),
)
ANY_BIDS = (BUYING, NOT_SELLING, CUMULATIVE)


def refuse_several_rounds(table: Table) -> None:
    """Refuse a table whose rows name more than one round or auction."""
    for headings, what in ((ROUND_HEADINGS, "round"), (AUCTION_HEADINGS, "auction")):
        refuse_mixed(table, headings, what, "Send each round's bids by themselves.")


def sent_by(code: str, name: str) -> Guard:
    """Make the guard against rows that are another participant's."""
    spellings = {_letters(code), _letters(name), _letters(name + code), _letters(code + name)}
    cause = f"is another participant: you are bidding as {code}. Send each participant's bids as that participant."
    return Guard(PARTICIPANT_HEADINGS, lambda text: _letters(text) in spellings, cause)


def for_round(*, auction: str, number: int, round_id: int, start_date: date, end_date: date) -> list[Guard]:
    """Make the guards against rows that are for another auction, round or term. A label of your own is let by."""

    def is_this_round(text: str) -> bool:
        if (named := AUCTION_NAME.search(text)) and _letters(named[0]) != _letters(auction):
            return False
        numbered = re.fullmatch(r"(?i)(?:.*round|r)?\W*(\d{1,18})(?:\.0)?", text)
        return not numbered or int(numbered[1]) == number or int(numbered[1]) == round_id > MAX_ROUNDS

    def is_this_auction(text: str) -> bool:
        return not AUCTION_NAME.search(text) or is_this_round(text)

    cause = f"is not what you are bidding in, which is round {number} of {auction}."
    term = f"is not of this auction's term, {start_date} to {end_date}."
    return [
        Guard(ROUND_HEADINGS, is_this_round, cause),
        Guard(AUCTION_HEADINGS, is_this_auction, cause),
        Guard(r"validfrom|(?:term)?start(?:date)?|(?:delivery)?month|term|period", _in_month_of(start_date), term),
        Guard(r"valid(?:to|until)|(?:term)?end(?:date)?", _in_month_of(end_date), term),
    ]


def _in_month_of(day: date) -> Callable[[str], bool]:
    """Make a test that a date, or a month such as 2026-08 or Aug 2026, is in this day's month. Other text passes."""

    def is_in_month(text: str) -> bool:
        readings = dates.readings(text) or dates.readings(f"{text}-01" if text[:4].isdigit() else f"1 {text}")
        months = {(instant.year, instant.month) for instant in readings.values()}
        return not months or (day.year, day.month) in months

    return is_in_month


def _letters(text: str) -> str:
    """Reduce text to its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", text.casefold())
