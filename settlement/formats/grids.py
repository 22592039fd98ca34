"""Tells the tables apart, and reads IESO's two wide ones: the LMP spreadsheet, and the year of schedules."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from settlement.formats import gridstatus, hourly_columns, own_table
from settlement.formats.market_file import Context, MarketFile, Series, hour_ending, hundredths, megawatts
from settlement.formats.unread_reports import refuse_unread_table
from settlement.formats.xml_reports import COMPONENTS
from settlement.rules.payouts import HOURS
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
        return _intertie_lmps
    if {"date", "hour", "imp", "exp"} <= headings and above:
        return _year_of_schedules
    return None


def _new_file(kind: str, above: Rows, context: Context) -> MarketFile:
    file = MarketFile(context.name, kind)
    for cell in (str(cell) for row in above for cell in row):
        if made := re.search(r"created ?at:?\s*(\S.*)", cell[:100], re.IGNORECASE):
            with suppress(ValueError):  # It only orders versions.
                file.created_at = dates.read_instant(made[1].strip(), None)
    return file


def _intertie_lmps(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    if (day := context.delivery_date) is None:
        detail = f"{context.name}: this report holds no delivery date. Give the day that it is for (--date 2025-07-28)."
        raise Refusal(Problem("date_needed", detail, "delivery_date"))
    context.check_rule(day, is_renewed=True)
    file = _new_file("Intertie LMP spreadsheet", above, context)
    if file.created_at and abs((day - file.created_at.date()).days) > 1:
        file.warnings.append(f"{context.name} was made on {file.created_at.date()}. Check that it is for {day}.")

    names = {"intertiepricinglocation": "location", "intertielmpcomponents": "component"}
    names |= {str(hour): f"hour {hour}" for hour in HOURS}
    found: dict[str, list[int]] = {}
    for index, cell in enumerate(header):
        title = heading(re.sub(r"[.,]0+$", "", str(cell)))
        if title == "0":
            raise unreadable(context.name, f"has a column for hour 0. {units.HOUR_ENDING.advice}")
        if title in names:
            found.setdefault(names[title], []).append(index)
    columns = [
        Column(name, is_number=True, unit=units.HOURLY_PRICE) if name.startswith("hour") else Column(name)
        for name in found
    ]
    guards = (*hourly_columns.GUARDS, _same_day(day))
    table = table_below(grid, context.name, columns, header, len(above) + 1, found, above=above, guards=guards)
    file.warnings += table.warnings
    hourly_columns.check_market(table, [day] * len(table.row_numbers), file, context)

    prices = {hour: table.optional_numbers(f"hour {hour}", hundredths) for hour in HOURS}
    location = ""
    for index, component in enumerate(table.texts("component", str)):
        location = str(table.cells["location"][index]) or location  # A merged cell names it once.
        code, series = file.zone_code(location, context.zones), COMPONENTS.get(component.casefold())
        for hour in HOURS:
            if code and series and (value := prices[hour][index]) is not None:
                file.put(code, day, hour, series, value)
    return file


def _same_day(day: date) -> Guard:
    def is_that_day(text: str) -> bool:
        days = {instant.date() for instant in dates.readings(text).values()}
        return not days or day in days

    return Guard(r"(?:delivery|trading)?(?:date|day)", is_that_day, f"is not {day}, the day that was given.")


def _year_of_schedules(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    file = _new_file("IntertieScheduleFlowYear CSV", above, context)
    zone_row = next((row for row in reversed(above) if any(str(cell).strip() for cell in row)), [])
    found: dict[str, list[int]] = {}
    measured, zone = {}, ""
    titles = list(header)
    for index, cell in enumerate(header):
        zone = (str(zone_row[index]).strip() if index < len(zone_row) else "") or zone
        if heading(cell) in ("date", "hour"):
            found.setdefault(heading(cell), []).append(index)
        elif heading(cell) in _MEASURES:
            title = titles[index] = f"{zone} {cell}"
            if heading(zone) != "total" and (code := file.zone_code(zone, context.zones)):
                found.setdefault(title, []).append(index)
                measured[title] = code, _MEASURES[heading(cell)]
    columns = [hourly_columns.DATE, hourly_columns.HOUR]
    columns += [Column(title, is_number=True, unit=units.MWH) for title in measured]
    table = table_below(grid, context.name, columns, titles, len(above) + 1, found, guards=hourly_columns.GUARDS)
    file.warnings += table.warnings

    days, hours = table.dates("date"), table.numbers("hour", hour_ending)
    for name, (code, series) in measured.items():
        values = table.optional_numbers(name, hundredths if series == Series.FLOW else megawatts)
        for day, hour, value in zip(days, hours, values, strict=True):
            if value is not None:
                file.put(code, day, hour, series, value)
    return file
