"""A table of intertie prices saved from the gridstatus library: a row for each interval and pricing location."""

from datetime import datetime

from settlement.formats import hourly_columns
from settlement.formats.market_file import Context, MarketFile, hundredths
from settlement.rules.payouts import HOUR
from settlement.rules.series import Series
from tra_portal.rules.market_time import EST
from tra_portal.tables import Column, Table, read_table, units
from tra_portal.tables.grid import unreadable

COLUMNS = (
    Column("interval start", unit=units.MARKET_TIME),
    Column("interval end", required=False, unit=units.MARKET_TIME),
    hourly_columns.ZONE,
    # Its "Congestion" is the internal one, so nothing stands in for the external.
    Column(
        "external congestion",
        hourly_columns.CONGESTION.aliases,
        required=False,
        is_number=True,
        unit=units.HOURLY_PRICE,
    ),
    hourly_columns.LMP,
)


def read_gridstatus_table(data: bytes, context: Context) -> MarketFile:
    """Read the external congestion prices and LMPs of a gridstatus table. It must be of the renewed market."""
    table = read_table(data, context.name, COLUMNS, guards=hourly_columns.GUARDS)
    if "external congestion" not in table.cells:
        cause = 'the header lacks "External Congestion". In a gridstatus table, "Congestion" is internal.'
        raise unreadable(context.name, f"{cause} {context.needed}")
    file = MarketFile(context.name, "gridstatus table", warnings=table.warnings)
    starts = _hour_starts(table)
    days = [start.date() for start in starts]
    for day in sorted(set(days)):
        context.check_rule(day, is_renewed=True)
    hourly_columns.check_market(table, days, file, context)
    zones = hourly_columns.zone_codes(table, file, context)
    for column, series in (("external congestion", Series.CONGESTION), (Series.LMP, Series.LMP)):
        for zone, start, value in zip(zones, starts, table.optional_numbers(column, hundredths), strict=True):
            if zone and value is not None:
                file.put(zone, start.date(), start.hour + 1, series, value)
    return file


def _hour_starts(table: Table) -> list[datetime]:
    """Give each row's start in market time. An interval that is not one whole hour is refused."""
    starts = [start.astimezone(EST) for start in table.instants("interval start")]
    ends = table.instants("interval end") if "interval end" in table.cells else [start + HOUR for start in starts]
    table.refuse_if_any(
        table.problem(index, "interval start", "the interval is not a whole hour. Give hourly day-ahead prices.")
        for index, (start, end) in enumerate(zip(starts, ends, strict=True))
        if start != start.replace(minute=0, second=0, microsecond=0) or end - start != HOUR
    )
    return starts
