"""Public pages on how the market has done."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.models import Path
from auctions.rules.timeline import LONG_TERM, SHORT_TERM, auction_title
from auctions.rules.zones import path_name
from reports.hourly import path_hours_download
from reports.queries.clearing_account import account_overview
from reports.queries.history import PathHistory, path_histories, whole_histories
from reports.rules.charts import bar_chart, month_label
from settlement.models.market_data import PathMonth
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.forms import MonthField
from tra_portal.rules.market_time import add_months
from tra_portal.rules.money import per_hour_cents

SHADES = 5


class TermForm(forms.Form):
    kind = forms.ChoiceField(label="Term", choices=[(SHORT_TERM, "A month"), (LONG_TERM, "A year")])
    month = MonthField(label="Starting")


def path_list(request: HttpRequest) -> HttpResponse:
    """Show each path's latest clearing prices and what it has paid. Paths with no history are listed apart."""
    histories = path_histories(clock.today())
    paths = Path.objects.select_related("zone")
    rows = [
        (path, history, history.latest(SHORT_TERM), history.latest(LONG_TERM))
        for path in paths
        if (history := histories.get(path.name))
    ]
    quiet = [path for path in paths if path.name not in histories]
    return render(request, "public/paths.html", {"rows": rows, "quiet": quiet})


def path_page(request: HttpRequest, name: str) -> HttpResponse:
    """Show one path's history: clearing prices against what was paid, and payouts by month and by hour."""
    path = get_object_or_404(Path.objects.select_related("zone"), name=path_name(name))
    today = clock.today()
    history = path_histories(today, [path])[path.name]
    form = TermForm({"kind": SHORT_TERM, "month": f"{add_months(today, 1):%Y-%m}"} | request.GET.dict())
    auctions, months = history.auctions, history.months
    prices: dict[str, Sequence[int | None]] = {
        "Clearing price": [per_hour_cents(past.price.price_cents, past.price.hours) for past in auctions],
        "Realised payout": [
            per_hour_cents(past.paid_cents, past.paid_hours) if past.paid_hours else None for past in auctions
        ],
    }
    labels = [
        month_label(past.price.start_date)
        if past.price.kind == SHORT_TERM
        else f"LT {past.price.start_date:%b} r{past.price.round_number}"
        for past in auctions
    ]
    context: dict[str, Any] = {
        "path": path,
        "history": history,
        "reverse": Path.name_for(path.zone.code, is_export=not path.is_export),
        "price_chart": bar_chart(labels, prices),
        "month_chart": bar_chart(
            [month_label(month.month) for month in months],
            {"Paid": [per_hour_cents(month.paid_cents, month.hours or 1) for month in months]},
        ),
        "heat": _heat_map(history),
        "hours": HOURS,
    }
    if form.is_valid():
        kind, month = form.cleaned_data["kind"], form.cleaned_data["month"]
        whole = whole_histories([path])[path.name]
        context |= {
            "title": auction_title(kind, month),
            "value": whole.value(kind, month),
            "return_percent": whole.return_percent(kind),
        }
    return render(request, "public/path.html", context | {"form": form})


def path_hours(request: HttpRequest, name: str) -> HttpResponseBase:
    """Give what 1 MW on a path earned in every stored hour, as a file or as JSON."""
    return path_hours_download(request, get_object_or_404(Path, name=path_name(name)))


def clearing_account(request: HttpRequest) -> HttpResponse:
    """Show the TR clearing account's balance against its reserve threshold, now and at past month-ends."""
    overview = account_overview()
    months = overview["months"][-36:]
    chart = bar_chart(
        [*(month_label(month.start_date) for month in months), "Now"],
        {"Balance": [*(month.balance_cents for month in months), overview["funds_cents"]]},
        line=("Reserve threshold", overview["threshold_cents"]),
    )
    return render(request, "public/clearing_account.html", overview | {"chart": chart})


def _heat_map(history: PathHistory) -> list[tuple[PathMonth, list[tuple[int | None, int]]]]:
    """Give each month, latest first, with its mean payout in each hour of the day and a shade from 0 to `SHADES`."""
    means = {
        month: [
            per_hour_cents(cents, days) if days else None
            for cents, days in zip(month.cents_by_hour, month.days_by_hour, strict=True)
        ]
        for month in reversed(history.months)
    }
    highest_cents = max((cents or 0 for row in means.values() for cents in row), default=0) or 1
    return [
        (month, [(cents, -(-SHADES * (cents or 0) // highest_cents)) for cents in row]) for month, row in means.items()
    ]
