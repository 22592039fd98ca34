"""IESO's XML reports."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime
from fractions import Fraction
from typing import TypeVar
from xml.etree.ElementTree import Element

from settlement.formats.market_file import Context, MarketFile, Series, hour_ending, hundredths, megawatts
from settlement.formats.unread_reports import unread_xml
from settlement.rules.payouts import INTERVALS, hourly_congestion_cents
from tra_portal.rules.money import parse_whole
from tra_portal.tables.dates import read_date, read_instant
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import MAX_DEPTH, MAX_ELEMENTS, MAX_XML_BYTES, is_xml, parse_xml

__all__ = ["COMPONENTS", "MAX_DEPTH", "MAX_ELEMENTS", "MAX_XML_BYTES", "is_xml", "read_xml_report"]

T = TypeVar("T")

COMPONENTS = {"external congestion price": Series.CONGESTION, "intertie lmp": Series.LMP}


def read_xml_report(data: bytes, context: Context) -> MarketFile:
    root = parse_xml(data, context.name)
    kind = root.get("docID", root.tag)
    readers = {"RealtimeMktPrice": _realtime_prices, "IntertieScheduleFlow": _schedules}
    reader = _intertie_lmps if re.fullmatch(r"(DA|Pre[dD]isp\w*|PD)HourlyIntertieLMP", kind) else readers.get(kind)
    if reader is None:
        raise unread_xml(kind, root.findtext(".//DocTitle", ""), context)
    file = MarketFile(
        context.name, f"{kind} XML", is_pre_dispatch=reader is _intertie_lmps and not kind.startswith("DA")
    )
    try:
        if root.findtext(".//CreatedAt"):
            file.created_at = _value(root, ".//CreatedAt", _instant)
        reader(root, file, context)
    except ValueError as fault:
        raise unreadable(context.name, str(fault)) from fault
    return file


def _value(parent: Element, tag: str, parse: Callable[[str], T], where: str = "") -> T:
    try:
        return parse((parent.findtext(tag) or "").strip())
    except ValueError as fault:
        raise ValueError(f"{where}{tag.removeprefix('.//')} {fault}") from fault


def _instant(text: str) -> datetime:
    return read_instant(text, None)


def _date(text: str) -> date:
    return read_date(text, None)


def _zones(root: Element, tag: str, name_tag: str, file: MarketFile, context: Context) -> Iterator[tuple[str, Element]]:
    for element in root.iter(tag):
        if code := file.zone_code((element.findtext(name_tag) or "").strip(), context.zones):
            yield code, element


def _realtime_prices(root: Element, file: MarketFile, context: Context) -> None:
    day, hour = _value(root, ".//DeliveryDate", _date), _value(root, ".//DeliveryHour", hour_ending)
    context.check_rule(day, is_renewed=False)
    ontario = _five_minute_prices(root.find(".//IntertieZonalPrices[IntertieZoneName='Ontario']"), "Ontario")
    for code, zone in _zones(root, "IntertieZonalPrices", "IntertieZoneName", file, context):
        prices = _five_minute_prices(zone, code)
        file.put(code, day, hour, Series.CONGESTION, hourly_congestion_cents(prices, ontario))
        file.put(code, day, hour, Series.LMP, round(Fraction(sum(prices), INTERVALS)))
    file.unknown_zones.discard("Ontario")


def _five_minute_prices(zone: Element | None, name: str) -> list[int]:
    intervals = [] if zone is None else zone.findall("Prices[PriceType='Energy']/IntervalPrice")
    if sorted(_value(each, "Interval", parse_whole, f"{name}: ") for each in intervals) != [*range(1, INTERVALS + 1)]:
        raise ValueError(f"lacks {name}'s {INTERVALS} five-minute energy prices. Use the hour's last version, _v12.")
    return [_value(each, "MCP", hundredths, f"{name}, interval {each.findtext('Interval')}: ") for each in intervals]


def _intertie_lmps(root: Element, file: MarketFile, context: Context) -> None:
    day = _value(root, ".//DeliveryDate", _date)
    context.check_rule(day, is_renewed=True)
    file.is_pre_dispatch |= root.find(".//HourlyLMP/Hour") is not None
    for code, location in _zones(root, "IntertieLMPrice", "IntertiePLName", file, context):
        for component in location.iter("Components"):
            series = COMPONENTS.get((component.findtext("LMPComponent") or "").strip().casefold())
            for hourly in component.iter("HourlyLMP"):
                if series and (hourly.findtext("LMP") or "").strip():
                    hour_tag = "DeliveryHour" if hourly.find("Hour") is None else "Hour"
                    hour = _value(hourly, hour_tag, hour_ending, f"{code}: ")
                    file.put(code, day, hour, series, _value(hourly, "LMP", hundredths, f"{code}, hour {hour}: "))


def _schedules(root: Element, file: MarketFile, context: Context) -> None:
    day = _value(root, ".//Date", _date)
    for code, zone in _zones(root, "IntertieZone", "IntertieZoneName", file, context):
        for schedule in zone.iter("Schedule"):
            hour = _value(schedule, "Hour", hour_ending, f"{code}: ")
            for tag, series in (("Import", Series.IMPORT), ("Export", Series.EXPORT)):
                if (schedule.findtext(tag) or "").strip():
                    file.put(code, day, hour, series, _value(schedule, tag, megawatts, f"{code}, hour {hour}: "))
        flows: dict[int, list[int]] = {}
        for actual in zone.iter("Actual"):
            if (actual.findtext("Flow") or "").strip():
                hour = _value(actual, "Hour", hour_ending, f"{code}: ")
                flows.setdefault(hour, []).append(_value(actual, "Flow", hundredths, f"{code}, hour {hour}: "))
        for hour, readings in flows.items():
            if len(readings) == INTERVALS:
                file.put(code, day, hour, Series.FLOW, round(Fraction(sum(readings), INTERVALS)))
