"""What 1 MW on a path earned in every stored hour, as a file or as JSON, for pages and the API alike."""

from collections.abc import Iterator
from datetime import date

from django.http import HttpRequest, HttpResponseBase

from auctions.models import Path
from settlement.models.market_data import PathMonth
from settlement.queries.ledger import total
from settlement.queries.market_data import market_days
from settlement.rules.payouts import HOURS, peak_hours_of
from tra_portal import clock
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.documents.files import as_file
from tra_portal.documents.json_stream import json_stream
from tra_portal.rules.market_time import month_end
from tra_portal.rules.money import decimal_or_none, decimal_string
from tra_portal.rules.refusals import Problem, Refusal

_HEADINGS = ["Date", "Hour ending", "Congestion price", "Payout per MW", "On peak", "Note"]


def path_hours_download(request: HttpRequest, path: Path) -> HttpResponseBase:
    """Give a path's hours in the format that is asked for, and otherwise as JSON."""
    if request.GET.get("format") == "pdf":
        raise Refusal(Problem("no_such_format", "Hourly data comes as csv, xlsx or json.", "format"))
    hours = (
        {
            "date": str(day),
            "hour": hour,
            "congestion_price": decimal_or_none(price),
            "payout": decimal_string(rate),
            "is_on_peak": hour in peak_hours_of(day),
            "note": note,
        }
        for day, hour, price, rate, note in _hours(path)
    )
    return as_file(request, lambda: _document(path)) or json_stream({"results": hours, "next": None})


def _document(path: Path) -> Document:
    rows: Iterator[list[Cell]] = (
        [day, hour, Money(price), Money(rate), "yes" if hour in peak_hours_of(day) else "no", note]
        for day, hour, price, rate, note in _hours(path)
    )
    section = Section("Hours", _HEADINGS, rows, count_rows=lambda: total(PathMonth.objects.filter(path=path), "hours"))
    return Document(f"{path} by the hour", f"{path}-hourly", clock.today(), [], [section])


def _hours(path: Path) -> Iterator[tuple[date, int, int | None, int, str]]:
    """Yield the day, hour, price, payout and note of each hour that has a price or could not pay, oldest first."""
    for month in PathMonth.objects.filter(path=path).order_by("month").values_list("month", flat=True):
        for day in market_days(month, month_end(month), path.zone):
            hours = day.path_hours(path)
            columns = zip(HOURS, hours["prices_cents"], hours["rates_cents"], hours["notes"], strict=True)
            yield from (
                (day.date, hour, price, rate, note) for hour, price, rate, note in columns if price is not None or note
            )
