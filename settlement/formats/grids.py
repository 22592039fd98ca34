"""IESO's two reports that come as wide tables: the intertie LMP spreadsheet, and the year of schedules and flows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from settlement.formats.market_file import Context, MarketFile, Series, hour_ending, hundredths, megawatts
from settlement.formats.xml_reports import COMPONENTS
from settlement.rules.payouts import HOURS
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.tables import Column
from tra_portal.tables.dates import read_instant
from tra_portal.tables.files import grids
from tra_portal.tables.grid import Cell, Grid
from tra_portal.tables.table import MAX_TITLE_ROWS, heading, table_below

Rows = Sequence[Sequence[Cell]]

_MEASURES = {"imp": Series.IMPORT, "exp": Series.EXPORT, "flow": Series.FLOW}


def read_grid_report(data: bytes, context: Context) -> MarketFile | None:
    """None if the file is neither."""
    for grid in grids(data, context.name):
        above: list[Sequence[Cell]] = []
        for row in islice(grid.rows, MAX_TITLE_ROWS):
            headings = [heading(cell) for cell in row]
            if "intertiepricinglocation" in headings and "intertielmpcomponents" in headings:
                return _intertie_lmps(grid, above, row, context)
            if {"date", "hour", "imp", "exp"} <= set(headings) and above:
                return _year_of_schedules(grid, above, row, context)
            above.append(row)
    return None


def _new_file(kind: str, above: Rows, context: Context) -> MarketFile:
    file = MarketFile(context.name, kind)
    for cell in (str(cell) for row in above for cell in row):
        if made := re.search(r"created ?at:?\s*(\S.*)", cell[:100], re.IGNORECASE):
            with suppress(ValueError):  # It only orders versions.
                file.created_at = read_instant(made[1].strip(), None)
    return file


def _intertie_lmps(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    if (day := context.delivery_date) is None:
        detail = f"{context.name}: this report holds no delivery date. Give the day that it is for (--date 2025-07-28)."
        raise Refusal(Problem("date_needed", detail, "delivery_date"))
    context.check_rule(day, is_renewed=True)
    file = _new_file("Intertie LMP spreadsheet", above, context)
    if file.created_at and abs((day - file.created_at.date()).days) > 1:
        file.warnings.append(f"{context.name} was made on {file.created_at.date()}. Check that it is for {day}.")
    file.is_pre_dispatch = any("predispatch" in heading(cell) for row in above for cell in row)

    names = {"intertiepricinglocation": "location", "intertielmpcomponents": "component"}
    names |= {str(hour): f"hour {hour}" for hour in HOURS}
    found: dict[str, list[int]] = {}
    for index, cell in enumerate(header):
        if name := names.get(heading(re.sub(r"[.,]0+$", "", str(cell)))):
            found.setdefault(name, []).append(index)
    columns = [Column(name, is_number=name.startswith("hour")) for name in found]
    table = table_below(grid, context.name, columns, header, len(above) + 1, found)

    prices = {hour: table.optional_numbers(f"hour {hour}", hundredths) for hour in HOURS}
    location = ""
    for index, component in enumerate(table.texts("component", str)):
        location = str(table.cells["location"][index]) or location  # A merged cell names it once.
        code, series = file.zone_code(location, context.zones), COMPONENTS.get(component.casefold())
        for hour in HOURS:
            if code and series and (value := prices[hour][index]) is not None:
                file.put(code, day, hour, series, value)
    return file


def _year_of_schedules(grid: Grid, above: Rows, header: Sequence[Cell], context: Context) -> MarketFile:
    file = _new_file("IntertieScheduleFlowYear CSV", above, context)
    zone_row = next((row for row in reversed(above) if any(str(cell).strip() for cell in row)), [])
    found: dict[str, list[int]] = {}
    measured, zone = {}, ""
    for index, cell in enumerate(header):
        zone = (str(zone_row[index]).strip() if index < len(zone_row) else "") or zone
        if heading(cell) in ("date", "hour"):
            found.setdefault(heading(cell), []).append(index)
        elif heading(cell) in _MEASURES and heading(zone) != "total" and (code := file.zone_code(zone, context.zones)):
            found.setdefault(f"{zone} {cell}", []).append(index)
            measured[f"{zone} {cell}"] = code, _MEASURES[heading(cell)]
    columns = [Column(name, is_number=name != "date") for name in found]
    table = table_below(grid, context.name, columns, header, len(above) + 1, found)

    days, hours = table.dates("date"), table.numbers("hour", hour_ending)
    for name, (code, series) in measured.items():
        values = table.optional_numbers(name, hundredths if series == Series.FLOW else megawatts)
        for day, hour, value in zip(days, hours, values, strict=True):
            if value is not None:
                file.put(code, day, hour, series, value)
    return file
