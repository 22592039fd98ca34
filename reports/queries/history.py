"""A path's clearing prices beside what its rights paid."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from django.db.models import F, QuerySet

from auctions.models import Path
from auctions.queries.prices import HISTORY_MONTHS, Price, prices_since
from reports.rules import valuation
from settlement.models.market_data import PathMonth
from tra_portal.database.prepared import Among, prepared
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

    @property
    def return_percent(self) -> Fraction | None:
        """Give the return on the clearing price, once nearly all of the term has prices."""
        return valuation.return_percent(self.price.price_cents, self.price.hours, self.paid_cents, self.paid_hours)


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

    def value(self, kind: str, start_date: date) -> valuation.Valuation:
        """Set the months against the term of this kind that starts on a day."""
        return valuation.value(self.months, kind, start_date)

    def return_percent(self, kind: str) -> Fraction | None:
        """Give the return on 1 MW bought in every past round of one kind whose return is known."""
        return valuation.pooled_return_percent(
            (past.price.price_cents, past.price.hours, past.paid_cents, past.paid_hours)
            for past in self.auctions
            if past.price.kind == kind
        )

    def latest(self, kind: str, count: int = 1) -> list[PastAuction]:
        """Give the last `count` results in auctions of one kind, latest first."""
        return [past for past in reversed(self.auctions) if past.price.kind == kind][:count]


def path_histories(today: date, paths: Sequence[Path] | None = None) -> defaultdict[str, PathHistory]:
    """Give the last 18 months' history of the given paths, or of all, by path name."""
    return _histories(add_months(today, -HISTORY_MONTHS), today, paths)


def whole_histories(paths: Sequence[Path] | None = None) -> defaultdict[str, PathHistory]:
    """Give all the stored history of the given paths, or of all, by path name."""
    return _histories(date.min, date.max, paths)


def _histories(since: date, until: date, paths: Sequence[Path] | None) -> defaultdict[str, PathHistory]:
    histories: defaultdict[str, PathHistory] = defaultdict(PathHistory)
    paths = list(Path.objects.all()) if paths is None else paths
    by_id = {path.pk: path for path in paths}
    paid_cents: defaultdict[str, Counter[date]] = defaultdict(Counter)  # By path name, and then by month.
    paid_hours: defaultdict[str, Counter[date]] = defaultdict(Counter)
    for path_month in _path_months(list(by_id), since, until):
        name = by_id[path_month.path_id].name
        histories[name].months.append(path_month)
        paid_cents[name][path_month.month] = path_month.paid_cents
        paid_hours[name][path_month.month] = path_month.hours
    for price in prices_since(since, paths):
        months = price.months
        cents, hours = _sum_of(paid_cents[price.path], months), _sum_of(paid_hours[price.path], months)
        histories[price.path].auctions.append(PastAuction(price, cents, hours))
    return histories


def _sum_of(by_month: Counter[date], months: Sequence[date]) -> int:
    return sum(map(by_month.__getitem__, months))


@prepared
def _path_months(path_ids: Sequence[int], since: date, until: date) -> QuerySet[PathMonth]:
    return PathMonth.objects.filter(Among(F("path"), path_ids), month__gte=since, month__lte=until).order_by("month")
