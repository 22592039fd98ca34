"""What the monthly financial report says (Manual Appendix C)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date

from django.db.models import Q

from auctions.models import Path
from auctions.models.limits import BalanceReset, Capability
from reports.rules.layouts import Content
from settlement.models.ledger import PathTotal
from tra_portal.rules.money import decimal_string

_EVENTS = {"collect_rent": "rents", "state_payouts": "payouts"}  # Any other entry on a path is an adjustment.


def monthly_financials(months: Sequence[date], earlier: Mapping[date, Content]) -> dict[date, Content]:
    """A month that has been reported keeps the dead-bands and resets that it was reported with."""
    figures: defaultdict[int, Counter[tuple[date, str]]] = defaultdict(Counter)
    for each in PathTotal.objects.all():
        name = _EVENTS.get(each.event, "adjustments")
        figures[each.path_id][each.month, name] += each.amount_cents * (1 if name == "payouts" else -1)
    terms = _terms_by_path()
    paths = list(Path.objects.filter(Q(pk__in=figures) | Q(capability__isnull=False)))
    contents = {}
    for month in months:
        before = {row["path"]: row for row in earlier[month]["tables"]["paths"]} if month in earlier else {}
        rows = [
            _financial_row(path.name, month, figures[path.pk], before.get(path.name) or terms(path, month))
            for path in paths
            if month not in earlier or path.name in before or any(at <= month for at, _ in figures[path.pk])
        ]
        contents[month] = {"facts": {"month": f"{month:%Y-%m}"}, "tables": {"paths": rows}}
    return contents


def _terms_by_path() -> Callable[[Path, date], Content]:
    bands = {each.path_id: each for each in Capability.objects.all()}
    resets = list(BalanceReset.objects.order_by("-pk"))

    def terms(path: Path, month: date) -> Content:
        band = bands.get(path.pk)
        reset = next((each for each in resets if each.path_id == path.pk and each.month <= month), None)
        return {
            "dead_band": f"{decimal_string(band.dead_band_low_cents)} to {decimal_string(band.dead_band_high_cents)}"
            if band
            else "",
            "counts_from": f"{reset.month:%Y-%m}" if reset else None,
            "notes": f"Reset: counts from {reset.month:%B %Y}. {reset.reason}" if reset else "",
        }

    return terms


def _financial_row(path: str, month: date, figures: Counter[tuple[date, str]], terms: Content) -> Content:
    names, first = ("rents", "payouts", "adjustments"), terms["counts_from"] or ""
    so_far = {
        name: sum(
            cents for (at, each), cents in figures.items() if each == name and at <= month and f"{at:%Y-%m}" >= first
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
