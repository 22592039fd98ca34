"""The public reports under the IESO's element names, so that a script written for its files reads ours."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from auctions.rules.timeline import CLOSING_HOUR, SHORT_TERM
from reports.rules.layouts import TABLES, Content
from tra_portal.rules.market_time import EST, at_hour
from tra_portal.rules.money import decimal_string

NAMESPACE = "http://www.ieso.ca/schema"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def document_id(kind: str, content: Content) -> str:
    """Give the IESO's name for a public report, which is its XML's `docID` and part of its file's name."""
    facts = content["facts"]
    if kind == "monthly_financial":
        return "TRAMonthlyFinancial"
    term = facts["auction"][:2]
    return f"TRAPreauctionTTC{term}" if kind == "pre_auction" else f"TRAPostauctionMCP{term}r{facts['round']}"


def to_xml(kind: str, content: Content, *, title: str, version: int, published_at: datetime) -> bytes:
    """Write a public report's table of paths as XML in the IESO's layout."""
    root = Element("Document", docID=document_id(kind, content), xmlns=NAMESPACE)
    header = SubElement(root, "DocHeader")
    created_at = published_at.astimezone(EST)
    _add_children(header, {"DocTitle": title, "DocRevision": version})
    _add_children(SubElement(header, "DocConfidentiality"), {"DocConfClass": "PUB"})
    _add_children(header, {"CreatedAt": f"{created_at:%Y-%m-%dT%H:%M:%S}"})
    body = SubElement(root, "DocBody")
    head, row_element = _body_head_and_row_element(kind, content["facts"], created_at.date())
    _add_children(body, head)
    left_out = {"BaseQuantity"} if content["facts"].get("auction", "").startswith(SHORT_TERM) else set()
    fields = [field for field in TABLES[kind]["paths"].fields if field.element and field.element not in left_out]
    rows = content["tables"]["paths"]
    for row in map(_with_one_dead_band, rows) if kind == "monthly_financial" else rows:
        if kind != "post_auction" or row["sold_mw"]:  # A path that sold nothing has no price.
            _add_children(
                SubElement(body, row_element), {field.element: row[field.key] for field in fields if field.key in row}
            )
    indent(root)
    xml: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return xml


def _body_head_and_row_element(kind: str, facts: Mapping[str, Any], today: date) -> tuple[dict[str, Any], str]:
    """Give the values that open a report's body, by element name, and the name of the element for each row."""
    if kind == "monthly_financial":
        return {"TRValidityPeriod": f"{date.fromisoformat(facts['month'] + '-01'):%b %Y}"}, "PathData"
    if kind == "pre_auction":
        head = {
            "ValidityPeriodStart": facts["valid_from"],
            "ValidityPeriodEnd": facts["valid_to"],
            "PublishDate": today,
        }
        return head | {"OfferMessage": facts.get("status") or facts.get("assumptions")}, "ReportLineItem"
    return {
        "AuctionName": facts["auction"],
        "AuctionRoundNumber": facts["round"],
        "AuctionRoundCloseDate": f"{_closes_at(facts):%Y-%m-%dT%H:%M:%S}",
        "AuctionTimeStructure": "Monthly" if facts["auction"].startswith(SHORT_TERM) else "Yearly",
        "AuctionEarliestDate": facts["valid_from"],
        "AuctionLastDate": facts["valid_to"],
    }, "AuctionSalesSummary"


def _closes_at(facts: Mapping[str, Any]) -> datetime:
    """Give when a round closed: the time that its report states, or else the usual hour of its closing day."""
    if "closes_at" in facts:
        return datetime.fromisoformat(facts["closes_at"])
    return at_hour(date.fromisoformat(facts["close_date"]), CLOSING_HOUR)


def _with_one_dead_band(row: Content) -> Content:
    """Give the dead-band as one number, half its width. A lopsided band's ends go in the notes."""
    if not row["dead_band"]:
        return row
    low_cents, high_cents = (int(Decimal(end) * 100) for end in row["dead_band"].split(" to "))
    ends = "" if low_cents == -high_cents else f"Dead-band: {row['dead_band']}."
    half_width = decimal_string((high_cents - low_cents) // 2)
    return row | {"dead_band": half_width, "notes": f"{ends} {row['notes']}".strip()}


def _add_children(parent: Element, values: Mapping[str, object]) -> None:
    """Add a child element for each name and value. A character that XML cannot hold becomes a space."""
    for name, value in values.items():
        SubElement(parent, name).text = _NOT_IN_XML.sub(" ", "" if value is None else str(value))
