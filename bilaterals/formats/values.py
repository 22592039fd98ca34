"""Reads a table of meter readings, locational prices or uplift rates."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

from bilaterals.formats import words
from bilaterals.models import Location
from bilaterals.queries.values import Key
from bilaterals.rules.terms import INTERVALS, LocationKind, Series
from settlement.formats.market_file import hour_ending
from settlement.rules.payouts import HOURS
from tra_portal.rules.money import BadNumber
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Table, read_table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.guards import IN_MARKET_TIME, Guard

MAX_ROWS = 500_000
MAX_DAYS = 20_000  # Of one location or component each.
MOST = 100_000  # MWh, or dollars per MWh.

_WHEN = (
    Column("date", ("trading day", "delivery date"), unit=units.MARKET_TIME),
    Column("hour", ("hour ending", "he", "delivery hour"), is_number=True, unit=units.HOUR_ENDING),
)
_INTERVAL = Column("interval", ("int", "interval number", "delivery interval"), required=False, is_number=True)
_LOCATION = Column("location", ("delivery point", "resource name", "pricing location"))
_PRICE = Column("price", ("lmp",), is_number=True, unit=units.HOURLY_PRICE)
# The value's column comes last.
COLUMNS = {
    Series.METER: (*_WHEN, _INTERVAL, _LOCATION, Column("mwh", ("reading",), is_number=True, unit=units.MWH)),
    Series.DAY_AHEAD_PRICE: (*_WHEN, _INTERVAL, _LOCATION, _PRICE),
    Series.REAL_TIME_PRICE: (*_WHEN, _INTERVAL, _LOCATION, _PRICE),
    Series.UPLIFT_RATE: (
        *_WHEN,
        _INTERVAL,
        Column("component"),
        Column("rate", is_number=True, unit=units.HOURLY_PRICE),
    ),
}
_DECIMALS = {Series.METER: 3, Series.DAY_AHEAD_PRICE: 2, Series.REAL_TIME_PRICE: 2, Series.UPLIFT_RATE: 6}
_BY_INTERVAL = (Series.METER, Series.REAL_TIME_PRICE)


def read_values(series: Series, name: str, data: bytes) -> tuple[dict[Key, list[int | None]], list[str]]:
    """Read a table of one series into days of values, in the units of `DayValues`. Give them, and any warnings.

    A row with no interval is for its whole hour. Two rows that differ about one time are refused, and so are any two
    readings of one meter for it.
    """
    guards = [*IN_MARKET_TIME, *_market_guards(series)]
    table = read_table(data, name, COLUMNS[series], guards=guards, max_rows=MAX_ROWS)
    if not table.row_numbers:
        raise unreadable(name, "has no rows under its header.")
    column = COLUMNS[series][-1].name
    rows = zip(
        table.dates("date"),
        _subjects(table, series),
        table.numbers("hour", hour_ending),
        table.optional_numbers("interval", partial(_interval, series)),
        table.numbers(column, partial(_scaled, series)),
        strict=True,
    )
    slots = 1 if series == Series.UPLIFT_RATE else INTERVALS  # In an hour.
    days: dict[Key, list[int | None]] = {}
    for index, (day, subject, hour, interval, value) in enumerate(rows):
        if (key := (series.value, day, *subject)) not in days:
            days[key] = [None] * (slots * len(HOURS))
        values = days[key]
        if len(days) > MAX_DAYS:
            raise unreadable(name, f"has more than {MAX_DAYS:,} days of locations. Split it.")
        if interval and series == Series.METER:
            value *= INTERVALS  # Its mean kW.
        start = slots * (hour - 1) + (interval - 1 if interval else 0)
        for slot in range(start, start + (1 if interval else slots)):
            if values[slot] not in (None, value):
                table.refuse_if_any([table.problem(index, column, "an earlier row gives another value for that time.")])
            if values[slot] is not None and series == Series.METER:  # They may be parts of the hour, to be added.
                detail = "an earlier row gives that time too. Five-minute readings need a column named interval."
                table.refuse_if_any([table.problem(index, column, detail)])
            values[slot] = value
    return days, table.warnings


def _market_guards(series: Series) -> list[Guard]:
    """Give the guard that keeps one market's prices from being imported as the other's."""
    if series not in (Series.DAY_AHEAD_PRICE, Series.REAL_TIME_PRICE):
        return []

    def is_its_market(text: str) -> bool:
        try:
            return series.startswith(words.market(text))
        except ValueError:
            return False

    return [Guard(r"market(?:type)?", is_its_market, f"is not the market of a {series.label.lower()}.")]


def _subjects(table: Table, series: Series) -> Sequence[tuple[int | None, str]]:
    """Give each row's location id, or its uplift component."""
    if series == Series.UPLIFT_RATE:
        return table.texts("component", lambda text: (None, words.component(text)))
    return table.texts("location", _location_reader(series))


def _location_reader(series: Series) -> Callable[[str], tuple[int, str]]:
    """Make a function that finds a location, and refuses one at which the series would never be used."""
    locations = Location.objects.in_bulk(field_name="name")

    def read(text: str) -> tuple[int, str]:
        if (location := locations.get(text.upper())) is None:
            raise ValueError(f"{quoted(text)} is not a registered location.")
        if location.kind == LocationKind.NON_DISPATCHABLE_LOAD and series != Series.METER:
            raise ValueError(f"{location} takes Ontario's zonal price, which is imported as market data.")
        if location.kind == LocationKind.INTERTIE and series != Series.REAL_TIME_PRICE:
            raise ValueError(f"{location} is an intertie: it has no meter, and its day-ahead price is market data.")
        return location.pk, ""

    return read


def _interval(series: Series, number: Decimal) -> int:
    if series not in _BY_INTERVAL:
        raise BadNumber(f"must be empty, since a {series.label.lower()} is for a whole hour.")
    if number not in range(1, INTERVALS + 1):
        raise BadNumber(f"must be from 1 to {INTERVALS}, not {quoted(number)}.")
    return int(number)


def _scaled(series: Series, number: Decimal) -> int:
    """Turn a figure into a whole number of its series' smallest unit."""
    least = 0 if series == Series.METER else -MOST
    scaled = number.scaleb(_DECIMALS[series])
    if not least <= number <= MOST or scaled != int(scaled):
        raise BadNumber(f"must be from {least:,} to {MOST:,}, with {_DECIMALS[series]} decimals at most.")
    return int(scaled)
