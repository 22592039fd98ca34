"""Turns a post-auction report in XML, ours or IESO's, into the table of past prices that it holds."""

import re
from collections.abc import Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element

from auctions.rules.zones import HOME, ZoneNames
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Table
from tra_portal.tables.grid import Cell, Grid, unreadable
from tra_portal.tables.header import match_header
from tra_portal.tables.table import table_below
from tra_portal.tables.xml_files import parse_xml

_HEADER = ("auction", "round", "path", "sold_mw", "price")
_ONTARIO = ("on", "ont", "onzn", "ontario")


def results_table(name: str, data: bytes, columns: Sequence[Column], zones: ZoneNames, *, max_rows: int) -> Table:
    """Give a row for each AuctionSalesSummary, numbered from 1."""
    root = parse_xml(data, name)
    document_id = root.get("docID", root.tag)
    if not document_id.startswith("TRAPostauctionMCP"):
        raise unreadable(name, f"is a {quoted(document_id)} document. Past prices are in a post-auction report.")
    auction = _text(root, ".//AuctionName")
    round_number = _text(root, ".//AuctionRoundNumber") or document_id.rpartition("r")[2]
    rows = (
        [auction, round_number, _path(sale, zones), _number(sale, "EnergyMW"), _number(sale, "MCP")]
        for sale in root.iter("AuctionSalesSummary")
    )
    return table_below(Grid(rows), name, columns, _HEADER, 0, match_header(_HEADER, columns), max_rows=max_rows)


def _path(sale: Element, zones: ZoneNames) -> str:
    """Give a sale's path name, from its injection and withdrawal zones. An unknown zone keeps its spelling."""
    ends = (_text(sale, "InjectionZone"), _text(sale, "WithdrawalZone"))
    return "-".join(HOME if end.casefold() in _ONTARIO else zones.code_of(end) or end for end in ends)


def _number(parent: Element, tag: str) -> Cell:
    """Read a figure. XML has only the decimal point, so 12.500 is in no doubt."""
    text = _text(parent, tag)
    return Decimal(text) if re.fullmatch(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?", text) else text


def _text(parent: Element, tag: str) -> str:
    """Give the stripped text of an element below `parent`, or an empty string."""
    return parent.findtext(tag, "").strip()
