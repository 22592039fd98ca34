"""Clearing prices: this portal's own, and those imported from before it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from auctions.models import Path, PathResult, Round
from auctions.models.results import PastPrice
from auctions.rules.bids import Lamination
from auctions.rules.outliers import price_warning
from auctions.rules.timeline import SHORT_TERM, hours_from
from tra_portal.rules.market_time import add_months
from tra_portal.rules.refusals import Problem

HISTORY_MONTHS = 18


@dataclass(frozen=True, slots=True)
class Price:
    path: str
    kind: str
    start_date: date
    round_number: int
    sold_mw: int
    price_cents: int

    @property
    def auction(self) -> str:
        return f"{self.kind}_{self.start_date:%Y%m%d}"

    @property
    def label(self) -> str:
        return (
            f"{self.start_date:%b %Y}"
            if self.kind == SHORT_TERM
            else f"Year from {self.start_date:%b %Y}, round {self.round_number}"
        )

    @property
    def hours(self) -> int:
        return hours_from(self.kind, self.start_date)

    @property
    def months(self) -> list[date]:
        return [add_months(self.start_date, offset) for offset in range(1 if self.kind == SHORT_TERM else 12)]


def recent_prices(today: date, paths: Iterable[Path] | None = None) -> list[Price]:
    """For rights that began in the last 18 months or are still to begin, oldest first."""
    since, on_paths = add_months(today, -HISTORY_MONTHS), {} if paths is None else {"path__in": paths}
    past = PastPrice.objects.filter(start_date__gte=since, **on_paths).order_by()
    own = PathResult.objects.filter(round__auction__start_date__gte=since, sold_mw__gt=0, **on_paths).order_by()
    rows: list[Any] = [
        *past.values_list("path__name", "kind", "start_date", "round_number", "sold_mw", "price_cents"),
        *own.values_list(
            "path__name",
            "round__auction__kind",
            "round__auction__start_date",
            "round__number",
            "sold_mw",
            "price_cents",
        ),
    ]
    prices = {row[:4]: Price(*row) for row in rows}.values()
    return sorted(prices, key=lambda each: (each.start_date, each.kind, each.round_number, each.path))


def price_warnings(round: Round, bids: Mapping[Path, Sequence[Lamination]], today: date) -> list[Problem]:
    """Each names its path in `attr`."""
    history = defaultdict(list)
    for each in recent_prices(today, bids):
        history[each.path].append(Fraction(each.price_cents, each.hours))
    found = (
        (path, price_warning(rows[0].price_cents, round.auction.hours, history[path.name]))
        for path, rows in bids.items()
        if rows
    )
    return [Problem("price_out_of_line", f"{path}: {warning}", path.name) for path, warning in found if warning]
