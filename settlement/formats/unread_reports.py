"""Refusing by name the IESO reports that people send by mistake, and saying which report is needed."""

import re
from collections.abc import Iterable, Sequence

from settlement.formats.market_file import Context
from tra_portal.rules.refusals import Refusal, quoted
from tra_portal.tables.grid import Cell, unreadable

_MAX_LINE_LENGTH = 500
_HOEP = "Hourly Ontario Energy Price (HOEP) report, which holds Ontario's own price and no intertie's"
_YEAR_OF_PRICES = "yearly report of five-minute prices (RealtimeMktPriceYear), which is not read"
_BY_DOCUMENT_ID = {
    r"Adequacy\d*": "Adequacy Report, which forecasts supply and demand and holds no price",
    r"\w*HOEP\w*": _HOEP,
    r"RealtimeMktPriceYear": _YEAR_OF_PRICES,
}
_BY_LINE = {
    r"RTEM_HOEP|\\.*\bHOEP\b|Date,Hour,HOEP\b": _HOEP,
    r".*(?:,ENGY\b|RealtimeMktPriceYear)|DELIVERY_DATE,DELIVERY_HOUR,INTERVAL\b": _YEAR_OF_PRICES,
}


def unread_xml(document_id: str, title: str, context: Context) -> Refusal:
    """Make the refusal of an XML document that no reader takes."""
    for pattern, description in _BY_DOCUMENT_ID.items():
        if re.fullmatch(pattern, document_id[:_MAX_LINE_LENGTH]):
            return _refusal(f"IESO's {description}", context)
    titled = f" titled {quoted(title.strip())}" if title.strip() else ""
    return _refusal(f"a {quoted(document_id)} document{titled}, which is not read", context)


def refuse_unread_table(top_rows: Iterable[Sequence[Cell]], context: Context) -> None:
    """Refuse a file whose first rows are those of one of IESO's other reports."""
    lines = [",".join(map(str, row[:_MAX_LINE_LENGTH]))[:_MAX_LINE_LENGTH] for row in top_rows]
    for pattern, description in _BY_LINE.items():
        if any(re.match(pattern, line, re.IGNORECASE) for line in lines):
            raise _refusal(f"IESO's {description}", context)
    for line in lines:
        if title := re.match(r"\\+([^,]*\bReport)\b", line):
            raise _refusal(f"IESO's {quoted(title[1])}, which is not read", context)


def _refusal(what: str, context: Context) -> Refusal:
    """Make the refusal that says what the file is, and which report is needed instead."""
    return unreadable(context.name, f"is {what}. {context.needed}")
