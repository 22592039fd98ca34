"""Reading IESO's XML reports of prices and schedules."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime
from fractions import Fraction
from typing import TypeVar
from xml.etree.ElementTree import Element

from auctions.rules.zones import HOME
from settlement.formats.market_file import Context, MarketFile, hour_ending, hundredths, megawatts
from settlement.formats.unread_reports import unread_xml
from settlement.rules.payouts import INTERVALS, hourly_congestion_cents
from settlement.rules.series import Series
from tra_portal.rules.money import parse_whole
from tra_portal.tables.dates import read_date, read_instant
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import MAX_DEPTH, MAX_ELEMENTS, MAX_XML_BYTES, is_xml, parse_xml

__all__ = ["COMPONENTS", "MAX_DEPTH", "MAX_ELEMENTS", "MAX_XML_BYTES", "is_xml", "read_xml_report"]

T = TypeVar("T")

COMPONENTS = {"external congestion price": Series.CONGESTION, "intertie lmp": Series.LMP}


def read_xml_report(data: bytes, context: Context) -> MarketFile:
    """Read an XML report of real-time prices, intertie LMPs, Ontario's price or schedules. Refuse any other."""
    root = parse_xml(data, context.name)
    kind = root.get("docID", root.tag)
    readers = {
        "RealtimeMktPrice": _read_realtime_prices,
        "IntertieScheduleFlow": _read_schedules,
        "DAHourlyOntarioZonalPrice": _read_ontario_prices,
    }
    reader = _read_intertie_lmps if re.fullmatch(r"(DA|Pre[dD]isp\w*|PD)HourlyIntertieLMP", kind) else readers.get(kind)
    if reader is None:
        raise unread_xml(kind, root.findtext(".//DocTitle", ""), context)
    file = MarketFile(
        context.name, f"{kind} XML", is_pre_dispatch=reader is _read_intertie_lmps and not kind.startswith("DA")
    )
    try:
        if root.findtext(".//CreatedAt"):
            file.created_at = _child_value(root, ".//CreatedAt", _parse_instant)
        reader(root, file, context)
    except ValueError as fault:
        raise unreadable(context.name, str(fault)) from fault
    return file


def _child_value(parent: Element, tag: str, parse: Callable[[str], T], where: str = "") -> T:
    """Parse the text of a child element. A fault names the tag, after the prefix `where`."""
    try:
        return parse((parent.findtext(tag) or "").strip())
    except ValueError as fault:
        raise ValueError(f"{where}{tag.removeprefix('.//')} {fault}") from fault


def _parse_instant(text: str) -> datetime:
    return read_instant(text, None)


def _parse_date(text: str) -> date:
    return read_date(text, None)


def _known_zones(
    root: Element, tag: str, name_tag: str, file: MarketFile, context: Context
) -> Iterator[tuple[str, Element]]:
    """Yield the code and the element of each known zone in a report. The file notes the other names."""
    for element in root.iter(tag):
        if code := file.zone_code((element.findtext(name_tag) or "").strip(), context.zones):
            yield code, element


def _read_realtime_prices(root: Element, file: MarketFile, context: Context) -> None:
    """Read one hour's five-minute prices into each zone's congestion price and mean price."""
    day = _child_value(root, ".//DeliveryDate", _parse_date)
    hour = _child_value(root, ".//DeliveryHour", hour_ending)
    context.check_rule(day, is_renewed=False)
    ontario = _five_minute_prices(root.find(".//IntertieZonalPrices[IntertieZoneName='Ontario']"), "Ontario")
    for code, zone in _known_zones(root, "IntertieZonalPrices", "IntertieZoneName", file, context):
        prices = _five_minute_prices(zone, code)
        file.put(code, day, hour, Series.CONGESTION, hourly_congestion_cents(prices, ontario))
        file.put(code, day, hour, Series.LMP, round(Fraction(sum(prices), INTERVALS)))
    file.put(HOME, day, hour, Series.ONTARIO, round(Fraction(sum(ontario), INTERVALS)))
    file.unknown_zones.discard("Ontario")


def _five_minute_prices(zone: Element | None, name: str) -> list[int]:
    """Give a zone's twelve energy prices for the hour, in cents. Refuse a report that lacks any."""
    intervals = [] if zone is None else zone.findall("Prices[PriceType='Energy']/IntervalPrice")
    if sorted(_child_value(interval, "Interval", parse_whole, f"{name}: ") for interval in intervals) != [
        *range(1, INTERVALS + 1)
    ]:
        raise ValueError(f"lacks {name}'s {INTERVALS} five-minute energy prices. Use the hour's last version, _v12.")
    return [
        _child_value(interval, "MCP", hundredths, f"{name}, interval {interval.findtext('Interval')}: ")
        for interval in intervals
    ]


def _read_intertie_lmps(root: Element, file: MarketFile, context: Context) -> None:
    """Read a day's hourly LMPs and external congestion prices, day-ahead or pre-dispatch."""
    day = _child_value(root, ".//DeliveryDate", _parse_date)
    context.check_rule(day, is_renewed=True)
    file.is_pre_dispatch |= root.find(".//HourlyLMP/Hour") is not None
    for code, location in _known_zones(root, "IntertieLMPrice", "IntertiePLName", file, context):
        for component in location.iter("Components"):
            series = COMPONENTS.get((component.findtext("LMPComponent") or "").strip().casefold())
            for hourly in component.iter("HourlyLMP"):
                if series and (hourly.findtext("LMP") or "").strip():
                    hour_tag = "DeliveryHour" if hourly.find("Hour") is None else "Hour"
                    hour = _child_value(hourly, hour_tag, hour_ending, f"{code}: ")
                    file.put(code, day, hour, series, _child_value(hourly, "LMP", hundredths, f"{code}, hour {hour}: "))


def _read_ontario_prices(root: Element, file: MarketFile, context: Context) -> None:
    """Read a day's hourly day-ahead Ontario zonal prices."""
    day = _child_value(root, ".//DeliveryDate", _parse_date)
    for hourly in root.iter("HourlyPriceComponents"):
        if (hourly.findtext("ZonalPrice") or "").strip():
            hour = _child_value(hourly, "PricingHour", hour_ending)
            file.put(HOME, day, hour, Series.ONTARIO, _child_value(hourly, "ZonalPrice", hundredths, f"hour {hour}: "))
    file.warnings.append(f"{context.name} is the Ontario Zonal Price report, which settles no right. {context.needed}")


def _read_schedules(root: Element, file: MarketFile, context: Context) -> None:
    """Read a day's import and export schedules, and the mean flow of each hour that has all twelve intervals."""
    day = _child_value(root, ".//Date", _parse_date)
    for code, zone in _known_zones(root, "IntertieZone", "IntertieZoneName", file, context):
        for schedule in zone.iter("Schedule"):
            hour = _child_value(schedule, "Hour", hour_ending, f"{code}: ")
            for tag, series in (("Import", Series.IMPORT), ("Export", Series.EXPORT)):
                if (schedule.findtext(tag) or "").strip():
                    file.put(code, day, hour, series, _child_value(schedule, tag, megawatts, f"{code}, hour {hour}: "))
        flows: dict[int, list[int]] = {}
        for actual in zone.iter("Actual"):
            if (actual.findtext("Flow") or "").strip():
                hour = _child_value(actual, "Hour", hour_ending, f"{code}: ")
                flows.setdefault(hour, []).append(_child_value(actual, "Flow", hundredths, f"{code}, hour {hour}: "))
        for hour, interval_flows in flows.items():
            if len(interval_flows) == INTERVALS:
                file.put(code, day, hour, Series.FLOW, round(Fraction(sum(interval_flows), INTERVALS)))
