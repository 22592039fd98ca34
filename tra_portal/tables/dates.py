"""Reads dates and times in their usual spellings, and refuses a date that could be read two ways."""

import re
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from tra_portal.rules.market_time import EST, YEARS, market_date
from tra_portal.rules.refusals import quoted
from tra_portal.tables.grid import Cell

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MONTH_NAMES = (
    "january janvier", "february février fevrier", "march mars", "april avril", "may mai", "june juin",
    "july juillet", "august août aout", "september septembre", "october octobre", "november novembre",
    "december décembre",
)  # fmt: skip
_TIME = re.compile(
    r"(?:T|,?\s+(?:at\s+)?)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r"\s*(?P<half>[ap])?(?(half)\.?m\.?)\s*(?P<zone>Z|UTC|GMT|EST|EDT)?(?P<offset>[-+]\d\d(?::?[0-5]\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=EST)
_SERIAL = re.compile(r"[4-7]\d{4}(?:[.,]\d+)?")
_MAX_LENGTH = 60


def readings(cell: Cell, years: range = YEARS) -> dict[str, datetime]:
    """Give the cell's instant under each order of day and month that makes one of it. With no zone, it is EST."""
    text = str(cell).removeprefix("'")
    if len(text) > _MAX_LENGTH:
        return {}
    if _SERIAL.fullmatch(text):
        milliseconds = round(Decimal(text.replace(",", ".")) * 86_400_000)
        instant = _SPREADSHEET_EPOCH + timedelta(milliseconds=milliseconds)
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), instant) if instant.year in years else {}

    time_match = _TIME.search(text)
    by_order = {}
    for order, (year, month, day) in _date_parts(text[: time_match.start()] if time_match else text).items():
        try:
            instant = datetime.combine(
                date(year, month, day), _time_of_day(time_match) if time_match else time(tzinfo=EST)
            )
        except (ValueError, OverflowError):
            continue
        if year in years:
            by_order[order] = instant
    return by_order


def has_time(cell: Cell) -> bool:
    """Say whether a cell has a time of day. A spreadsheet's serial number always has."""
    return bool(_TIME.search(str(cell)) or _SERIAL.fullmatch(str(cell)))


def read_instant(cell: Cell, order: str | None, years: range = YEARS) -> datetime:
    """Read a cell as an instant, or raise ValueError if it is none or is ambiguous.

    `order` is the order of day and month that the rest of the column uses, where that is known.
    """
    by_order = readings(cell, years)
    if not by_order:
        raise ValueError(f"{quoted(cell)} is not a date from {years[0]} to {years[-1]}. Write it as 2026-07-31.")
    instants = sorted(set(by_order.values()))
    if len(instants) == 1:
        return instants[0]
    if order is None:
        raise ValueError(f"{quoted(cell)} could be {instants[0].date()} or {instants[1].date()}. Write the year first.")
    return by_order[order]


def read_date(cell: Cell, order: str | None, years: range = YEARS) -> date:
    """Read a day. A time stamp that falls on one day in its own zone and on another in market time is refused."""
    instant = read_instant(cell, order, years)
    if market_date(instant) != instant.date():
        raise ValueError(
            f"{quoted(cell)} is ambiguous: it could be {instant.date()} or, in market time (EST), "
            f"{market_date(instant)}. Write the date alone."
        )
    return instant.date()


def _date_parts(text: str) -> dict[str, tuple[int, int, int]]:
    """Give a date's year, month and day under each order of day and month that its spelling allows."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", _WEEKDAY.sub("", text.casefold()))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"[\w\s./,-]+", text):
        return {}
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d]+", text)

    if len(numbers) == 2 and len(words) == 1:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        parts = (_full_year(year), _month_number(words[0]), int(day))
    elif len(numbers) != 3 or words:
        return {}
    elif len(numbers[0]) == 4:
        parts = (int(numbers[0]), int(numbers[1]), int(numbers[2]))
    else:
        first, second = int(numbers[0]), int(numbers[1])
        if len(numbers[2]) != 4 and "-" in text:
            return {}  # 25-07-28 starts with the year as often as it ends with it.
        parts = (_full_year(numbers[2]), second, first)
        if "." not in text:  # Nobody writes the month first with points.
            return {DAY_FIRST: parts, MONTH_FIRST: (parts[0], first, second)}
    return {DAY_FIRST: parts, MONTH_FIRST: parts}


def _full_year(digits: str) -> int:
    """Read a year, taking two digits to be in the 2000s."""
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _month_number(word: str) -> int:
    """Give the number of the one month whose English or French name starts with the word.

    Give 0, which makes no date, if none or several do, or the word has fewer than three letters.
    """
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 and len(word) >= 3 else 0


def _time_of_day(match: re.Match[str]) -> time:
    """Make a time with its zone from a match of `_TIME`. With no zone, it is EST."""
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    if offset := match["offset"]:
        digits = offset[1:].replace(":", "").ljust(4, "0")
        shift = timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if offset[0] == "-" else 1)
    else:
        shift = timedelta(hours=_ZONE_HOURS[(match["zone"] or "EST").upper()])
    microsecond = int((match["fraction"] or "").ljust(6, "0")[:6])
    return time(hour, int(match["minute"]), int(match["second"] or 0), microsecond, timezone(shift))
