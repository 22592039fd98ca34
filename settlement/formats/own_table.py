"""The portal's own table: a row for each date, hour and zone."""

from settlement.formats.market_file import Context, MarketFile, Series, hour_ending, hundredths, megawatts
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Table, read_table
from tra_portal.tables.grid import unreadable

_VALUES = {
    Series.CONGESTION: hundredths,
    Series.LMP: hundredths,
    Series.IMPORT: megawatts,
    Series.EXPORT: megawatts,
    Series.FLOW: hundredths,
    Series.IMPORT_LIMIT: megawatts,
    Series.EXPORT_LIMIT: megawatts,
}
_ALIASES = {
    Series.CONGESTION: ("external congestion price", "congestion"),
    Series.IMPORT: ("import",),
    Series.EXPORT: ("export",),
    Series.IMPORT_LIMIT: ("import limit",),
    Series.EXPORT_LIMIT: ("export limit",),
}
_TWO_PRICES = ("ontario_price", "zone_price")
_COLUMNS = (
    Column("date", ("trading date", "delivery date", "day")),
    Column("hour", ("hour ending", "he", "delivery hour"), is_number=True),
    Column("zone", ("intertie", "intertie zone")),
    *(Column(series, _ALIASES.get(series, ()), required=False, is_number=True) for series in _VALUES),
    *(Column(name, required=False, is_number=True) for name in _TWO_PRICES),
)


def read_own_table(data: bytes, context: Context) -> MarketFile:
    def zone_code(name: str) -> str:
        if (code := context.zones.code_of(name)) is None:
            raise ValueError(f"{quoted(name)} is not a zone's code, name or alias.")
        return code

    table = read_table(data, context.name, _COLUMNS)
    file = MarketFile(context.name, "Hourly table", warnings=table.warnings)
    keys = list(
        zip(table.texts("zone", zone_code), table.dates("date"), table.numbers("hour", hour_ending), strict=True)
    )
    columns = {
        series: table.optional_numbers(series, read) for series, read in _VALUES.items() if series in table.cells
    }
    if Series.CONGESTION not in columns and any(name in table.cells for name in _TWO_PRICES):
        columns[Series.CONGESTION] = _differences(table)
        if any(day >= context.renewed_date for _, day, _ in keys):
            file.warnings.append(
                f"{context.name}: from {context.renewed_date}, a difference of prices includes losses and internal "
                "congestion, which rights do not pay. Prefer a congestion_price column."
            )
    if not columns:
        raise unreadable(context.name, "the header lacks congestion_price, or else ontario_price and zone_price.")

    for series, values in columns.items():
        for (zone, day, hour), value in zip(keys, values, strict=True):
            if value is not None:
                file.put(zone, day, hour, series, value)
        if empty := values.count(None) if series == Series.CONGESTION else 0:
            row = table.row_numbers[values.index(None)]
            file.warnings.append(f"{context.name}: {empty:,} row(s) have no price, the first being row {row}.")
    return file


def _differences(table: Table) -> list[int | None]:
    if lacking := [name for name in _TWO_PRICES if name not in table.cells]:
        raise unreadable(table.name, f"the header lacks {lacking[0]}, which goes with the other price.")
    pairs = zip(*(table.optional_numbers(name, hundredths) for name in _TWO_PRICES), strict=True)
    return [None if ontario is None or zone is None else zone - ontario for ontario, zone in pairs]
