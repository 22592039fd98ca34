"""A path's clearing prices beside what its rights really paid."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from auctions.models import Path
from auctions.queries.prices import HISTORY_MONTHS, Price, recent_prices
from settlement.models.market_data import PathMonth
from tra_portal.rules.market_time import add_months


@dataclass(frozen=True, slots=True)
class PastAuction:
    price: Price
    paid_cents: int  # For 1 MW, over the hours that have a price so far.
    paid_hours: int

    @property
    def is_complete(self) -> bool:
        return self.paid_hours == self.price.hours


@dataclass
class PathHistory:
    auctions: list[PastAuction] = field(default_factory=list)  # Oldest first.
    months: list[PathMonth] = field(default_factory=list)

    @property
    def paid_cents(self) -> int:
        return sum(each.paid_cents for each in self.months)

    @property
    def paid_hours(self) -> int:
        return sum(each.hours for each in self.months)

    def latest(self, kind: str, count: int = 1) -> list[PastAuction]:
        return [each for each in reversed(self.auctions) if each.price.kind == kind][:count]


def path_histories(today: date, paths: Sequence[Path] | None = None) -> defaultdict[str, PathHistory]:
    """By path name, for the last 18 months."""
    histories: defaultdict[str, PathHistory] = defaultdict(PathHistory)
    months = PathMonth.objects.filter(month__range=(add_months(today, -HISTORY_MONTHS), today)).select_related("path")
    for each in months.filter(**{} if paths is None else {"path__in": paths}).order_by("month"):
        histories[each.path.name].months.append(each)
    for price in recent_prices(today, paths):
        history, term = histories[price.path], price.months
        paid = [each for each in history.months if each.month in term]
        history.auctions.append(
            PastAuction(price, sum(each.paid_cents for each in paid), sum(each.hours for each in paid))
        )
    return histories
