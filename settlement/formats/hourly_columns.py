"""What the tables of hourly prices have in common: their columns, and the other columns that change their meaning."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from auctions.rules.zones import HOME
from settlement.formats.market_file import Context, MarketFile
from settlement.rules.series import Series
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.guards import IN_MARKET_TIME, Guard, one_of
from tra_portal.tables.header import MAX_TEXT_LENGTH, heading
from tra_portal.tables.meaning import NOTES_HEADINGS

_INTERNAL = {re.compile(r"(?i)internal|energy(?! market)|\brent"): "is not the intertie's own congestion"}
_CONGESTION_PRICE = replace(
    units.HOURLY_PRICE,
    meaning="the price that settles",
    advice="Give the external congestion price, in Canadian dollars per MWh.",
    misfits={**units.HOURLY_PRICE.misfits, **_INTERNAL},
)
_PRE_DISPATCH = re.compile(r"(?i)pre[\W_]?disp|^pd$|\(pd\)")
_REAL_TIME = re.compile(r"(?i)real[\W_]?time|^rtm?$|\(rtm?\)")
_DAY_AHEAD = re.compile(r"(?i)day[\W_]?ahead|^dam?$|\(dam?\)")
_PRICING_LOCATION = re.compile(r"(?i)[A-Z]{2}\.\w+_[A-Z]{4}(?::LMP)?")

DATE = Column("date", ("trading date", "delivery date"), unit=units.MARKET_TIME, fallbacks=("day",))
HOUR = Column("hour", ("hour ending", "he", "delivery hour"), is_number=True, unit=units.HOUR_ENDING)
ZONE = Column("zone", fallbacks=("intertie zone", "intertie", "location", "pricing location"))
# Beside an external congestion price, a plain "congestion" is the internal one, which never settles.
CONGESTION = Column(
    Series.CONGESTION,
    ("external congestion price", "external congestion", "ext congestion", "ext congestion price"),
    required=False,
    is_number=True,
    unit=_CONGESTION_PRICE,
    fallbacks=(Series.CONGESTION, "congestion"),
)
LMP = Column(Series.LMP, required=False, is_number=True, unit=units.HOURLY_PRICE)
GUARDS = (
    *IN_MARKET_TIME,
    Guard(
        r"(?:delivery|dispatch|5min)?interval(?:number|no|length|minutes)?|minutes?|duration|resolution|frequency",
        one_of(r"0|00|60(?:\.0)? ?(?:m|min|mins|minutes)?|(?:1 ?|pt1)?h(?:r|our|ourly)?|pt60m|0?1:00(?::00)?"),
        "makes the row a part of an hour. Give one row for each whole hour.",
    ),
    Guard(
        r"hour(?:type|basis|convention)|(?:time)?convention|hehb|hbhe",
        lambda text: units.HOUR_ENDING.fault(text) is None,
        f"is not an hour ending. {units.HOUR_ENDING.advice}",
        ("hb", "hour beginning", "hour starting"),
    ),
)


def zone_codes(table: Table, file: MarketFile, context: Context, *, with_home: bool = False) -> list[str | None]:
    """Give each row's zone, or None for one of IESO's pricing locations on which no zone settles.

    With `with_home`, a row may be Ontario's own.
    """

    def zone_code(name: str) -> str | None:
        if with_home and name == HOME:
            return HOME
        if _PRICING_LOCATION.fullmatch(name):
            return file.zone_code(name, context.zones)
        if (code := context.zones.code_of(name)) is None:
            raise ValueError(f"{quoted(name)} is not a zone's code, name or alias.")
        return code

    return table.texts("zone", zone_code)


def check_market(table: Table, days: Sequence[date], file: MarketFile, context: Context) -> None:
    """Mark pre-dispatch prices as such, and refuse those of a market that does not settle their day.

    The market may be named in a title, in the price's heading, or row by row in any column but one of notes.
    """
    labels = [table.headings.get(name, "") for name in (Series.CONGESTION, "zone_price")]
    file.is_pre_dispatch = any(_PRE_DISPATCH.search(text) for text in (*labels, *table.titles))
    wrong = f"is not the market that settles that day. {context.needed}"

    def is_wrong(text: str, day: date) -> bool:
        """Say whether a text names only the market, day-ahead or real-time, that does not settle this day."""
        settling, other = (_DAY_AHEAD, _REAL_TIME) if day >= context.renewed_date else (_REAL_TIME, _DAY_AHEAD)
        return bool(other.search(text)) and not settling.search(text)

    first_and_last = (min(days), max(days)) if days else ()
    for text in (*labels, *table.titles):
        for day in first_and_last:
            if is_wrong(text, day):
                raise unreadable(table.name, f"it holds {day}, and {quoted(text)} {wrong}")
    for other in table.others:
        if re.fullmatch(NOTES_HEADINGS, heading(other.heading)):
            continue
        texts = {cell: str(cell)[:MAX_TEXT_LENGTH] for cell in set(other.cells.values())}
        file.is_pre_dispatch |= any(map(_PRE_DISPATCH.search, texts.values()))
        markets = {cell for cell, text in texts.items() if _REAL_TIME.search(text) or _DAY_AHEAD.search(text)}
        rows = ((table.index_of(number), cell) for number, cell in other.cells.items() if cell in markets)
        table.refuse_if_any(
            table.problem(index, other.label, f"{quoted(cell)} {wrong}")
            for index, cell in rows
            if is_wrong(texts[cell], days[index])
        )
