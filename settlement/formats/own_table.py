"""The portal's own table: a row for each date, hour and zone."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from auctions.rules.zones import HOME
from settlement.formats import hourly_columns
from settlement.formats.market_file import Context, MarketFile, hour_ending, hundredths, megawatts
from settlement.rules.series import Series
from tra_portal.rules.market_time import start_of
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import Column, Table, dates, numbers, read_table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.header import heading
from tra_portal.tables.meaning import refuse_if_different

_VALUES = {
    Series.CONGESTION: hundredths,
    Series.LMP: hundredths,
    Series.IMPORT: megawatts,
    Series.EXPORT: megawatts,
    Series.FLOW: hundredths,
    Series.IMPORT_LIMIT: megawatts,
    Series.EXPORT_LIMIT: megawatts,
}
_MW_ALIASES = {
    Series.IMPORT: ("import",),
    Series.EXPORT: ("export",),
    Series.FLOW: (),
    Series.IMPORT_LIMIT: ("import limit",),
    Series.EXPORT_LIMIT: ("export limit",),
}
_TWO_PRICES = ("ontario_price", "zone_price")
_HOUR_BEGINNING = re.compile(r"hb|hour(?:beginning|starting|start)|(?:beginning|start)hour")
_OTHER_CONGESTION = re.compile(r"(?!.*(?:internal|energy|rent|flag))(?:.*congestion.*|icp|ecp)")
COLUMNS = (
    hourly_columns.DATE,
    hourly_columns.HOUR,
    hourly_columns.ZONE,
    hourly_columns.CONGESTION,
    hourly_columns.LMP,
    *(Column(name, aliases, required=False, is_number=True, unit=units.MWH) for name, aliases in _MW_ALIASES.items()),
    *(Column(name, required=False, is_number=True, unit=units.HOURLY_PRICE) for name in _TWO_PRICES),
)


def read_own_table(data: bytes, context: Context) -> MarketFile:
    """Read the portal's own table. Without a congestion price, it is the zone's price less Ontario's."""
    table = read_table(data, context.name, COLUMNS, guards=hourly_columns.GUARDS)
    file = MarketFile(context.name, "Hourly table", warnings=table.warnings)
    zones = hourly_columns.zone_codes(table, file, context, with_home=Series.ONTARIO in table.cells)
    days = table.dates("date")
    hours = table.numbers("hour", hour_ending)
    table.refuse_if_any(_contradicted_hours(table, days, hours))
    _check_other_congestion(table)

    columns = {
        series: table.optional_numbers(series, parse) for series, parse in _VALUES.items() if series in table.cells
    }
    two_prices = [name for name in _TWO_PRICES if name in table.cells]
    if Series.CONGESTION in columns and "zone_price" in table.cells:
        table.warn(
            f"This column was not read, as the congestion price is given: {quoted(table.headings['zone_price'])}."
        )
    elif two_prices and Series.CONGESTION not in columns:
        columns[Series.CONGESTION] = _price_differences(table)
        if any(day >= context.renewed_date for day in days):
            table.warn(
                f"from {context.renewed_date}, a difference of prices includes losses and internal "
                "congestion, which rights do not pay. Prefer a congestion_price column."
            )
    if not columns:
        raise unreadable(context.name, "the header lacks congestion_price, or else ontario_price and zone_price.")
    if Series.CONGESTION in columns:
        hourly_columns.check_market(table, days, file, context)

    for series, values in columns.items():
        _put_column(table, file, series, zip(zones, days, hours, values, strict=True))
        if series == Series.CONGESTION and (empty_count := values.count(None)):
            row = table.row_numbers[values.index(None)]
            table.warn(f"{empty_count:,} row(s) have no price, the first being row {row}.")
    if Series.ONTARIO in table.cells:
        _put_ontario_prices(table, file, days, hours)
    return file


def _put_column(
    table: Table, file: MarketFile, series: Series, rows: Iterable[tuple[str | None, date, int, int | None]]
) -> None:
    """Put one column's values in the file. Each row is a zone, a day, an hour and a value."""
    for index, (zone, day, hour, value) in enumerate(rows):
        if zone == HOME and value is not None:
            table.refuse_if_any([table.problem(index, "zone", f"a row for {HOME} holds only an ontario_price.")])
        if zone and value is not None:
            file.put(zone, day, hour, series, value)


def _put_ontario_prices(table: Table, file: MarketFile, days: Sequence[date], hours: Sequence[int]) -> None:
    """Put Ontario's own prices in the file, to the cent. They settle nothing, so those in doubt are passed over."""
    try:
        prices = table.optional_numbers(Series.ONTARIO, _unrounded_cents)
    except Refusal:
        table.warn(f"The column {quoted(table.headings[Series.ONTARIO])} was not read, as it holds more than prices.")
        return
    by_hour: defaultdict[tuple[date, int], set[int]] = defaultdict(set)
    for day, hour, price in zip(days, hours, prices, strict=True):
        if price is not None:
            by_hour[day, hour].add(round(price))
    for (day, hour), (cents, *others) in by_hour.items():
        if not others:
            file.put(HOME, day, hour, Series.ONTARIO, cents)
    if differing := [key for key, cents in by_hour.items() if len(cents) > 1]:
        table.warn(f"Ontario's price was not kept for {len(differing):,} hour(s) in which the rows differ on it.")


def _check_other_congestion(table: Table) -> None:
    """Refuse an unread column that may be the congestion price, unless the one that is read plainly is."""
    read_heading = heading(table.headings.get(Series.CONGESTION, ""))
    if read_heading.startswith("ext"):
        return
    for other in table.others:
        name = heading(other.heading)
        is_vaguer = name == "congestion"
        has_figures = any(map(numbers.readings, other.cells.values()))
        if other.is_hidden or is_vaguer or not has_figures or not _OTHER_CONGESTION.fullmatch(name):
            continue
        if not read_heading:
            cause = (
                f"the column {quoted(other.heading)} may be the price that settles. If so, head it congestion_price."
            )
            raise unreadable(table.name, cause)
        refuse_if_different(table, Series.CONGESTION, other)


def _contradicted_hours(table: Table, days: Sequence[date], hours: Sequence[int]) -> Iterator[Problem]:
    """Yield the rows in which an hour beginning, or the time of day in the date, is not of the hour that is read."""
    for other in table.others:
        if _HOUR_BEGINNING.fullmatch(heading(other.heading)):
            for row_number, cell in other.cells.items():
                index = table.index_of(row_number)
                beginnings = numbers.readings(cell).values()
                if beginnings and hours[index] - 1 not in beginnings:
                    cause = f"{quoted(cell)} is not the beginning of hour ending {hours[index]}."
                    yield table.problem(index, other.label, cause)

    stamps = {cell: next(iter(dates.readings(cell).values())) for cell in set(table.cells["date"])}
    times = {cell: stamp - start_of(stamp.date()) for cell, stamp in stamps.items()}
    if len({stamp.time() for stamp in stamps.values()}) > 1:  # One time for all, such as midnight, says nothing.
        for index, (cell, hour) in enumerate(zip(table.cells["date"], hours, strict=True)):
            if not timedelta(hours=hour - 1) <= times[cell] <= timedelta(hours=hour):
                cause = f"{quoted(cell)} is not in hour ending {hour} of {days[index]}, EST. Write the date alone."
                yield table.problem(index, "date", cause)


def _price_differences(table: Table) -> list[int | None]:
    """Give each zone price less Ontario's, rounded once to the cent, halves to even."""
    if lacking := [name for name in _TWO_PRICES if name not in table.cells]:
        raise unreadable(table.name, f"the header lacks {lacking[0]}, which goes with the other price.")
    pairs = zip(*(table.optional_numbers(name, _unrounded_cents) for name in _TWO_PRICES), strict=True)
    return [None if ontario is None or zone is None else round(zone - ontario) for ontario, zone in pairs]


def _unrounded_cents(price: Decimal) -> Fraction:
    """Convert a price to exact cents. The mean of an hour's twelve prices may have any number of decimals."""
    hundredths(price.to_integral_value())  # This refuses one that is too large.
    return Fraction(price) * 100
