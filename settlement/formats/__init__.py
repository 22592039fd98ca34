"""Readers of IESO's price and schedule reports, and of the portal's own table. A file is known by its content."""

from collections.abc import Iterable
from datetime import date

from auctions.rules.zones import ZoneNames
from settlement.formats.grids import read_grid_report
from settlement.formats.market_file import Context, MarketFile
from settlement.formats.own_table import read_own_table
from settlement.formats.xml_reports import is_xml, read_xml_report
from tra_portal.tables.grid import unreadable


def read_market_files(
    files: Iterable[tuple[str, bytes]], zones: ZoneNames, *, renewed_date: date, delivery_date: date | None = None
) -> list[MarketFile]:
    """Read market data files, each a name and its bytes, and give them in the order in which they revise one another.

    Pre-dispatch prices come first. Then come IESO's reports, by when they were made, and then tables as given.
    """
    market_files = [_read_market_file(data, Context(name, zones, renewed_date, delivery_date)) for name, data in files]
    return sorted(market_files, key=lambda file: file.rank)


def _read_market_file(data: bytes, context: Context) -> MarketFile:
    """Read one file with the reader that its content calls for. Refuse it if it holds nothing for a known zone."""
    if is_xml(data):
        file = read_xml_report(data, context)
    else:
        file = read_grid_report(data, context) or read_own_table(data, context)
    if not file.values:
        raise unreadable(context.name, "holds no price or schedule for any known zone.")
    file.finish(data)
    return file
