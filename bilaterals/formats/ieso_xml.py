"""Reads the IESO's BilateralBidSubmit XML, bare or in a SOAP envelope."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from xml.etree.ElementTree import Element

from bilaterals.formats import words
from bilaterals.rules.submissions import Entry, HourEntry
from bilaterals.rules.terms import UPLIFTS
from tra_portal.rules.market_time import YEARS
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Rows
from tra_portal.tables.flags import read_flag
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import parse_xml

ROOT = "BilateralBidSubmit"
_CHILDREN = {
    ROOT: {
        *["ActAsMarketParticipant", "Date", "ParticipantSeller", "ParticipantBuyer", "MarketType"],
        *["PbcPercentFlag", "ResourceName", "Hourly"],
    },
    "Date": {"DeliveryDate", "Standing"},
    "Standing": {"DayOfWeek", "ExpiryDate"},
    "Hourly": {"Hour", "TiePoint", "Quantity", *UPLIFTS},
}
_REPEATED = ("Hourly", "DayOfWeek")


def read_xml(name: str, data: bytes) -> Rows[Entry]:
    """Read each BilateralBidSubmit in a file. An unknown element is refused, since it may be a misspelling."""
    submits = list(parse_xml(data, name).iter(ROOT))
    if not submits:
        raise unreadable(name, f"is XML with no {ROOT} in it.")
    try:
        entries = list(map(_entry_of, submits))
    except ValueError as fault:
        raise unreadable(name, str(fault)) from fault
    warnings = []
    if any(entry.is_whole_meter for entry in entries):
        warnings.append("PbcPercentFlag means 100% of the meter in every hour, so no Quantity beside it was used.")
    return Rows(entries, warnings)


def _entry_of(submit: Element) -> Entry:
    """Read one BilateralBidSubmit. Raises ValueError with the cause."""
    for element in submit.iter():
        if element.tag in _CHILDREN:
            _check_children(element, _CHILDREN[element.tag])
    seller = _text(submit, "ParticipantSeller")
    sender = _text(submit, "ActAsMarketParticipant/Participant", default=seller)
    if sender.upper() != seller.upper():
        raise ValueError(f"it is sent as {quoted(sender)}, but only the seller, {quoted(seller)}, submits.")
    is_whole_meter = read_flag(_text(submit, "PbcPercentFlag", default="false"))
    hourly = submit.findall("Hourly")
    tie_points = {_text(hour, "TiePoint", default="") for hour in hourly}
    if len(tie_points) > 1:
        raise ValueError("its hours name different TiePoints. Send each location by itself.")
    return Entry(
        seller=seller,
        buyer=_text(submit, "ParticipantBuyer"),
        location=max(tie_points, default="") or _text(submit, "ResourceName"),
        market=words.market(_text(submit, "MarketType")),
        day=_date(submit, "Date/DeliveryDate"),
        weekdays=[day for element in submit.iter("DayOfWeek") for day in words.weekdays(element.text or "")],
        expiry_date=_date(submit, "Date/Standing/ExpiryDate"),
        is_whole_meter=is_whole_meter,
        hours=[
            HourEntry(
                _text(hour, "Hour"),
                None if is_whole_meter else _text(hour, "Quantity"),
                [name for name in UPLIFTS if read_flag(_text(hour, name, default="false"))],
            )
            for hour in hourly
        ],
    )


def _check_children(element: Element, known: Collection[str]) -> None:
    for tag, count in Counter(child.tag for child in element).items():
        if tag not in known:
            raise ValueError(f"{element.tag} holds {quoted(tag)}, which is not in the IESO's schema.")
        if count > 1 and tag not in _REPEATED:
            raise ValueError(f"{element.tag} holds {tag} more than once.")


def _text(element: Element, path: str, *, default: str | None = None) -> str:
    """Give the text at a path, or else the default. With no default it is required."""
    text = (element.findtext(path) or "").strip() or default
    if text is None:
        raise ValueError(f"{element.tag} lacks {path}.")
    return text


def _date(element: Element, path: str) -> date | None:
    """Read an XML date, which may end in EST's offset, or give None if there is none."""
    if not (text := _text(element, path, default="")):
        return None
    try:
        day = date.fromisoformat(text.removesuffix("-05:00"))
    except ValueError:
        day = date.min
    if day.year not in YEARS:
        raise ValueError(f"{path} is {quoted(text)}. Write a date as 2027-03-31.")
    return day
