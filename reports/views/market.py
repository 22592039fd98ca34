"""Public pages on how the market has done."""

from collections.abc import Sequence

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Path
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from auctions.rules.zones import path_name
from reports.queries.clearing_account import account_overview
from reports.queries.history import PathHistory, path_histories
from reports.rules.charts import bar_chart, month_label
from settlement.models.market_data import PathMonth
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.rules.money import per_hour_cents

SHADES = 5


def path_list(request: HttpRequest) -> HttpResponse:
    histories, paths = path_histories(clock.today()), Path.objects.select_related("zone")
    rows = [
        (path, history, history.latest(SHORT_TERM), history.latest(LONG_TERM))
        for path in paths
        if (history := histories.get(path.name))
    ]
    quiet = [path for path in paths if path.name not in histories]
    return render(request, "public/paths.html", {"rows": rows, "quiet": quiet})


def path_page(request: HttpRequest, name: str) -> HttpResponse:
    path = get_object_or_404(Path.objects.select_related("zone"), name=path_name(name))
    history = path_histories(clock.today(), [path])[path.name]
    auctions, months = history.auctions, history.months
    prices: dict[str, Sequence[int | None]] = {
        "Clearing price": [per_hour_cents(each.price.price_cents, each.price.hours) for each in auctions],
        "Really paid": [
            per_hour_cents(each.paid_cents, each.paid_hours) if each.paid_hours else None for each in auctions
        ],
    }
    labels = [
        month_label(each.price.start_date)
        if each.price.kind == SHORT_TERM
        else f"LT {each.price.start_date:%b} r{each.price.round_number}"
        for each in auctions
    ]
    context = {
        "path": path,
        "history": history,
        "reverse": Path.name_for(path.zone.code, is_export=not path.is_export),
        "price_chart": bar_chart(labels, prices),
        "month_chart": bar_chart(
            [month_label(each.month) for each in months],
            {"Paid": [per_hour_cents(each.paid_cents, each.hours or 1) for each in months]},
        ),
        "heat": _heat(history),
        "hours": HOURS,
    }
    return render(request, "public/path.html", context)


def clearing_account(request: HttpRequest) -> HttpResponse:
    overview = account_overview()
    months = overview["months"][-36:]
    chart = bar_chart(
        [*(month_label(each.start_date) for each in months), "Now"],
        {"Balance": [*(each.balance_cents for each in months), overview["funds_cents"]]},
        line=("Reserve threshold", overview["threshold_cents"]),
    )
    return render(request, "public/clearing_account.html", overview | {"chart": chart})


def _heat(history: PathHistory) -> list[tuple[PathMonth, list[tuple[int | None, int]]]]:
    """Each month's mean for each hour, and its shade."""
    means = {
        month: [
            per_hour_cents(cents, days) if days else None
            for cents, days in zip(month.cents_by_hour, month.days_by_hour, strict=True)
        ]
        for month in reversed(history.months)
    }
    most = max((cents or 0 for row in means.values() for cents in row), default=0) or 1
    return [(month, [(cents, -(-SHADES * (cents or 0) // most)) for cents in row]) for month, row in means.items()]
