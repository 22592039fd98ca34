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
    """A path's clearing price in one past round, beside what 1 MW of those rights has paid so far."""

    price: Price
    paid_cents: int  # For 1 MW, over the hours that have a price so far.
    paid_hours: int

    @property
    def is_complete(self) -> bool:
        """Say whether every hour of the rights' term has a price, so that all that they pay is known."""
        return self.paid_hours == self.price.hours


@dataclass
class PathHistory:
    """One path's past clearing prices, and what 1 MW on it paid in each month."""

    auctions: list[PastAuction] = field(default_factory=list)  # Oldest first.
    months: list[PathMonth] = field(default_factory=list)

    @property
    def paid_cents(self) -> int:
        """Give what 1 MW paid over all the months."""
        return sum(month.paid_cents for month in self.months)

    @property
    def paid_hours(self) -> int:
        """Count the hours that have a price, over all the months."""
        return sum(month.hours for month in self.months)

    def latest(self, kind: str, count: int = 1) -> list[PastAuction]:
        """Give the last `count` results in auctions of one kind, latest first."""
        return [past for past in reversed(self.auctions) if past.price.kind == kind][:count]


def path_histories(today: date, paths: Sequence[Path] | None = None) -> defaultdict[str, PathHistory]:
    """Give the last 18 months' history of the given paths, or of all, by path name."""
    histories: defaultdict[str, PathHistory] = defaultdict(PathHistory)
    months = PathMonth.objects.filter(month__range=(add_months(today, -HISTORY_MONTHS), today)).select_related("path")
    if paths is not None:
        months = months.filter(path__in=paths)
    for path_month in months.order_by("month"):
        histories[path_month.path.name].months.append(path_month)
    for price in recent_prices(today, paths):
        history = histories[price.path]
        term = price.months
        paid_months = [month for month in history.months if month.month in term]
        history.auctions.append(
            PastAuction(
                price, sum(month.paid_cents for month in paid_months), sum(month.hours for month in paid_months)
            )
        )
    return histories
