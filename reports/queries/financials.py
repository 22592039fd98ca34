"""What the monthly financial report says (Manual Appendix C)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date

from django.db.models import Q

from auctions.models import Path
from auctions.models.limits import BalanceReset, Capability
from reports.rules.layouts import Content
from settlement.models.ledger import PathTotal
from settlement.rules.accounts import Opening
from tra_portal.rules.money import decimal_string

# Any other entry on a path is an adjustment.
_EVENTS = {"collect_rent": "rents", Opening.RENTS: "rents", "state_payouts": "payouts", Opening.PAYOUTS: "payouts"}


def monthly_financials(months: Sequence[date], earlier: Mapping[date, Content]) -> dict[date, Content]:
    """Give the content of each month's financial report: rents, payouts and adjustments by path.

    `earlier` holds what has been published. A month in it keeps the dead-bands and resets that it was reported with.
    """
    figures: defaultdict[int, Counter[tuple[date, str]]] = defaultdict(Counter)
    for total in PathTotal.objects.all():
        name = _EVENTS.get(total.event, "adjustments")
        figures[total.path_id][total.month, name] += total.amount_cents * (1 if name == "payouts" else -1)
    terms_of = _load_terms()
    paths = list(Path.objects.filter(Q(pk__in=figures) | Q(capability__isnull=False)))
    contents = {}
    for month in months:
        reported_rows = {row["path"]: row for row in earlier[month]["tables"]["paths"]} if month in earlier else {}
        rows = [
            _financial_row(path.name, month, figures[path.pk], reported_rows.get(path.name) or terms_of(path, month))
            for path in paths
            if month not in earlier
            or path.name in reported_rows
            or any(entry_month <= month for entry_month, _ in figures[path.pk])
        ]
        contents[month] = {"facts": {"month": f"{month:%Y-%m}"}, "tables": {"paths": rows}}
    return contents


def _load_terms() -> Callable[[Path, date], Content]:
    """Read all dead-bands and balance resets, and give a function that says which apply to a path in a month."""
    bands = {capability.path_id: capability for capability in Capability.objects.all()}
    resets = list(BalanceReset.objects.order_by("-pk"))

    def terms(path: Path, month: date) -> Content:
        band = bands.get(path.pk)
        reset = next(
            (candidate for candidate in resets if candidate.path_id == path.pk and candidate.month <= month), None
        )
        return {
            "dead_band": f"{decimal_string(band.dead_band_low_cents)} to {decimal_string(band.dead_band_high_cents)}"
            if band
            else "",
            "counts_from": f"{reset.month:%Y-%m}" if reset else None,
            "notes": f"Reset: counts from {reset.month:%B %Y}. {reset.reason}" if reset else "",
        }

    return terms


def _financial_row(path: str, month: date, figures: Counter[tuple[date, str]], terms: Content) -> Content:
    """Give a path's row for a month: that month's figures, their totals since any reset, and the net balance."""
    names = ("rents", "payouts", "adjustments")
    counts_from = terms["counts_from"] or ""
    so_far = {
        name: sum(
            cents
            for (entry_month, figure), cents in figures.items()
            if figure == name and entry_month <= month and f"{entry_month:%Y-%m}" >= counts_from
        )
        for name in names
    }
    return {
        "path": path,
        **{name: decimal_string(figures[month, name]) for name in names},
        **{f"cumulative_{name}": decimal_string(cents) for name, cents in so_far.items()},
        "net_balance": decimal_string(so_far["rents"] + so_far["adjustments"] - so_far["payouts"]),
        **{key: terms[key] for key in ("dead_band", "counts_from", "notes")},
    }
