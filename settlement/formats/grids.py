"""Telling the tables apart, and reading IESO's two wide ones: the LMP spreadsheet, and the year of schedules."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from settlement.formats import gridstatus, hourly_columns, own_table
from settlement.formats.market_file import Context, MarketFile, hour_ending, hundredths, megawatts
from settlement.formats.unread_reports import refuse_unread_table
from settlement.formats.xml_reports import COMPONENTS
from settlement.rules.payouts import HOURS
from settlement.rules.series import Series
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import Column, dates, units
from tra_portal.tables.files import grids
from tra_portal.tables.grid import Cell, Grid, unreadable
from tra_portal.tables.guards import Guard
from tra_portal.tables.header import is_header
from tra_portal.tables.table import MAX_TITLE_ROWS, heading, table_below

Rows = Sequence[Sequence[Cell]]

_MEASURES = {"imp": Series.IMPORT, "exp": Series.EXPORT, "flow": Series.FLOW}


def read_grid_report(data: bytes, context: Context) -> MarketFile | None:
    """Read a wide table or a gridstatus one, and refuse IESO's other reports. None if the file is none of these."""
    file = None
    top_rows: list[Sequence[Cell]] = []
    for grid in grids(data, context.name):
        above: list[Sequence[Cell]] = []
        for row in islice(grid.rows, MAX_TITLE_ROWS):
            if reader := _wide_reader(row, above):
                if file is None:
                    file = reader(grid, above, row, context)
                else:
                    file.warnings.append(f"{context.name}: The sheet {quoted(grid.sheet)} was not read. Send it alone.")
                break
            if file is None and is_header(row, own_table.COLUMNS):
                return None
            if file is None and is_header(row, gridstatus.COLUMNS):
                return gridstatus.read_gridstatus_table(data, context)
            above.append(row)
        if file is not None and not grid.sheet:
            break
        top_rows += above
    if file is None:
        refuse_unread_table(top_rows, context)
    return file


def _wide_reader(
    row: Sequence[Cell], above: Rows
) -> Callable[[Grid, Rows, Sequence[Cell], Context], MarketFile] | None:
    """Give the reader for the wide table whose header this row is, if it is one."""
    headings = {heading(cell) for cell in row if cell != ""}
    if {"intertiepricinglocation", "intertielmpcomponents"} <= headings:
        return _read_intertie_lmps
    if {"date", "hour", "imp", "exp"} <= headings and above:
        return _read_year_of_schedules
    return None


def _new_file(kind: str, above: Rows, context: Context) -> MarketFile:
    """Start an empty market file, dated by any "Created at" in the rows above its header."""
    file = MarketFile(context.name, kind)
    for cell in (str(cell) for row in above for cell in row):
        if created := re.search(r"created ?at:?\s*(\S.*)", cell[:100], re.IGNORECASE):
            with suppress(ValueError):  # It only orders versions.
                file.created_at = dates.read_instant(created[1].strip(), None)
    return file


def _read_intertie_lmps(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    """Read the LMP spreadsheet: a row for each location and component, and a column for each hour.

    It holds no delivery date, so one must be given.
    """
    if (day := context.delivery_date) is None:
        detail = f"{context.name}: this report holds no delivery date. Give the day that it is for (--date 2025-07-28)."
        raise Refusal(Problem("date_needed", detail, "delivery_date"))
    context.check_rule(day, is_renewed=True)
    file = _new_file("Intertie LMP spreadsheet", above, context)
    if file.created_at and abs((day - file.created_at.date()).days) > 1:
        file.warnings.append(f"{context.name} was made on {file.created_at.date()}. Check that it is for {day}.")

    names = {"intertiepricinglocation": "location", "intertielmpcomponents": "component"}
    names |= {str(hour): f"hour {hour}" for hour in HOURS}
    column_indexes: dict[str, list[int]] = {}
    for index, cell in enumerate(header):
        title = heading(re.sub(r"[.,]0+$", "", str(cell)))
        if title == "0":
            raise unreadable(context.name, f"has a column for hour 0. {units.HOUR_ENDING.advice}")
        if title in names:
            column_indexes.setdefault(names[title], []).append(index)
    columns = [
        Column(name, is_number=True, unit=units.HOURLY_PRICE) if name.startswith("hour") else Column(name)
        for name in column_indexes
    ]
    guards = (*hourly_columns.GUARDS, _same_day_guard(day))
    table = table_below(grid, context.name, columns, header, len(above) + 1, column_indexes, above=above, guards=guards)
    file.warnings += table.warnings
    hourly_columns.check_market(table, [day] * len(table.row_numbers), file, context)

    prices = {hour: table.optional_numbers(f"hour {hour}", hundredths) for hour in HOURS}
    location = ""
    for index, component in enumerate(table.texts("component", str)):
        location = str(table.cells["location"][index]) or location  # A merged cell names it once.
        code = file.zone_code(location, context.zones)
        series = COMPONENTS.get(component.casefold())
        for hour in HOURS:
            if code and series and (value := prices[hour][index]) is not None:
                file.put(code, day, hour, series, value)
    return file


def _same_day_guard(day: date) -> Guard:
    """Make a guard that refuses a date in the table that is not the day that was given."""

    def is_that_day(text: str) -> bool:
        days = {instant.date() for instant in dates.readings(text).values()}
        return not days or day in days

    return Guard(r"(?:delivery|trading)?(?:date|day)", is_that_day, f"is not {day}, the day that was given.")


def _read_year_of_schedules(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    """Read the yearly report of schedules and flows: a row for each hour, and a group of columns for each zone."""
    file = _new_file("IntertieScheduleFlowYear CSV", above, context)
    zone_row = next((row for row in reversed(above) if any(str(cell).strip() for cell in row)), [])
    column_indexes: dict[str, list[int]] = {}
    measured = {}
    zone = ""
    titles = list(header)
    for index, cell in enumerate(header):
        zone = (str(zone_row[index]).strip() if index < len(zone_row) else "") or zone
        if heading(cell) in ("date", "hour"):
            column_indexes.setdefault(heading(cell), []).append(index)
        elif heading(cell) in _MEASURES:
            title = titles[index] = f"{zone} {cell}"
            if heading(zone) != "total" and (code := file.zone_code(zone, context.zones)):
                column_indexes.setdefault(title, []).append(index)
                measured[title] = code, _MEASURES[heading(cell)]
    columns = [hourly_columns.DATE, hourly_columns.HOUR]
    columns += [Column(title, is_number=True, unit=units.MWH) for title in measured]
    table = table_below(
        grid, context.name, columns, titles, len(above) + 1, column_indexes, guards=hourly_columns.GUARDS
    )
    file.warnings += table.warnings

    days = table.dates("date")
    hours = table.numbers("hour", hour_ending)
    for name, (code, series) in measured.items():
        values = table.optional_numbers(name, hundredths if series == Series.FLOW else megawatts)
        for day, hour, value in zip(days, hours, values, strict=True):
            if value is not None:
                file.put(code, day, hour, series, value)
    return file
