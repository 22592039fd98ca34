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
    history = path_histories(clock.today(), [path])[path.name]
    auctions, months = history.auctions, history.months
    prices: dict[str, Sequence[int | None]] = {
        "Clearing price": [per_hour_cents(past.price.price_cents, past.price.hours) for past in auctions],
        "Really paid": [
            per_hour_cents(past.paid_cents, past.paid_hours) if past.paid_hours else None for past in auctions
        ],
    }
    labels = [
        month_label(past.price.start_date)
        if past.price.kind == SHORT_TERM
        else f"LT {past.price.start_date:%b} r{past.price.round_number}"
        for past in auctions
    ]
    context = {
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
    return render(request, "public/path.html", context)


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
