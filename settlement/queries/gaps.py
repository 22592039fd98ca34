"""The hours that an import leaves missing, which it names at once."""

from collections.abc import Sequence
from datetime import date
from itertools import product

from auctions.models import Zone
from settlement.formats.market_file import MarketFile
from settlement.queries.market_data import zones_on_sale
from settlement.queries.revisions import Versions
from settlement.rules.payouts import show_hours
from settlement.rules.series import Series

MAX_NAMED = 10
_NEEDED = {Series.CONGESTION: "price", Series.IMPORT: "import schedule", Series.EXPORT: "export schedule"}


def gap_notes(files: Sequence[MarketFile], versions: Versions) -> dict[str, str]:
    """Give, by a file's digest, a note of the hours that its days still lack once all the files are in `versions`.

    It covers the file's own series, for its own zones and those on sale. Of files that share a day, the last has it.
    """
    notes = {}
    noted = set[tuple[str, date, Series]]()
    for file in reversed(files):
        series = [series for series in _NEEDED if any(key[2] == series for key in file.values)]
        if not series:
            continue
        days = file.days
        on_sale = Zone.objects.filter(pk__in=zones_on_sale(days[-1])).values_list("code", flat=True)
        codes = sorted({*on_sale, *(code for code, _, given in file.values if given in series)})
        keys = [key for key in product(codes, days, series) if key not in noted]
        noted.update(keys)
        if gaps := [(key, hours) for key in keys if (hours := versions.missing_hours(*key))]:
            named = [
                f"{code} {_NEEDED[lacking]} of {day}, {show_hours(hours)}"
                for (code, day, lacking), hours in gaps[:MAX_NAMED]
            ]
            more = f"; and {len(gaps) - MAX_NAMED:,} more such" if len(gaps) > MAX_NAMED else ""
            notes[file.digest] = f"Still missing: {'; '.join(named)}{more}."
    return notes
