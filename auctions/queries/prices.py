"""Clearing prices: this portal's own, and those imported from before it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from time import monotonic
from typing import Any, NamedTuple

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import F, Func, IntegerField, OuterRef, QuerySet, Value

from auctions.models import Award, Path, PathResult, Round
from auctions.models.results import PastPrice
from auctions.rules.bids import Lamination
from auctions.rules.outliers import Past, bid_warnings, extremes_of
from auctions.rules.timeline import SHORT_TERM, auction_name, hours_from, term_months
from deposits.models import Participant
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared
from tra_portal.rules.market_time import add_months
from tra_portal.rules.refusals import Problem

HISTORY_MONTHS = 18
RECENT_BIDS = 100


class Price(NamedTuple):
    """The clearing price of one path in one round, whether it is this portal's own or imported."""

    path: str
    kind: str
    start_date: date
    round_number: int
    sold_mw: int
    price_cents: int

    @property
    def auction(self) -> str:
        """The auction's name."""
        return auction_name(self.kind, self.start_date)

    @property
    def label(self) -> str:
        """The rights' term in a few words, with the round if they are long-term."""
        return (
            f"{self.start_date:%b %Y}"
            if self.kind == SHORT_TERM
            else f"Year from {self.start_date:%b %Y}, round {self.round_number}"
        )

    @property
    def hours(self) -> int:
        """The hours in the rights' term."""
        return hours_from(self.kind, self.start_date)

    @property
    def months(self) -> list[date]:
        """The first day of each month of the rights' term."""
        return list(term_months(self.kind, self.start_date))


def recent_prices(today: date, paths: Iterable[Path] | None = None) -> list[Price]:
    """Give the clearing prices of rights that began in the last 18 months or are still to begin, oldest first."""
    return prices_since(add_months(today, -HISTORY_MONTHS), paths)


def prices_since(since: date, paths: Iterable[Path] | None = None) -> list[Price]:
    """Give the clearing prices of rights that begin on or after a day, on these paths or all, oldest first."""
    rows = _all_price_rows(since) if paths is None else _price_rows(since, [path.pk for path in paths])
    prices = (Price._make(row[1:]) for row in _prevailing(rows))
    return sorted(prices, key=lambda price: (price.start_date, price.kind, price.round_number, price.path))


def _prevailing(rows: Iterable[Any]) -> Iterable[Any]:
    """Give one of these rows of prices for each path and round. This portal's own result wins over an imported one."""
    return {row[1:5]: row for row in sorted(rows, key=itemgetter(0))}.values()


def _imported_and_own(since: date, *conditions: Among) -> QuerySet[Any, Any]:
    """Give imported and own prices in one query. Each row says whether it is the portal's own, and then is a Price."""
    past = PastPrice.objects.filter(*conditions, start_date__gte=since).order_by()
    results = PathResult.objects.filter(*conditions, round__auction__start_date__gte=since, sold_mw__gt=0).order_by()
    auction_fields = "round__auction__kind", "round__auction__start_date", "round__number"
    return past.values_list(
        Value(False), "path__name", "kind", "start_date", "round_number", "sold_mw", "price_cents"
    ).union(results.values_list(Value(True), "path__name", *auction_fields, "sold_mw", "price_cents"), all=True)


_all_price_rows = prepared(lambda since: _imported_and_own(since))
_price_rows = prepared(lambda since, path_ids: _imported_and_own(since, Among(F("path"), path_ids)))


def price_warnings(
    round: Round, bids: Mapping[Path, Sequence[Lamination]], today: date, usual_mw: int = 0
) -> list[Problem]:
    """Give a warning for each price that looks like a slip, and for MW far beyond what the bidder usually asks for.

    Each names its path in `attr`.
    """
    extremes = _extremes_for(round.pk, today, int(monotonic()))
    hours = round.auction.hours
    return [
        Problem(code, f"{path}: {warning}", path.name)
        for path, laminations in bids.items()
        if laminations
        for code, warning in bid_warnings(laminations, hours, extremes.get(path.name, []), usual_mw)
    ]


@lru_cache(maxsize=8)
def _extremes_for(round_id: int, today: date, second: int) -> dict[str, Past]:
    """Give each path's lowest and highest recent price, by its name. A round's bids in the same second share them."""
    past = defaultdict(list)
    for price in recent_prices(today):
        past[price.path].append((price.price_cents, price.hours))
    return {path: extremes_of(sales) for path, sales in past.items()}


def usual_mw_by_bidder(participant_ids: Sequence[int]) -> dict[int, int]:
    """Give, by participant id, the most MW that each asked for in its latest bids in rounds that have cleared, or 0."""
    return {participant_id: max(asked_mw, default=0) for participant_id, asked_mw in _recent_mw(participant_ids)}


def usual_mw_query(participant_ids: Sequence[int]) -> Query:
    """Give the query that `usual_mw_by_bidder` runs."""
    return _recent_mw.query(participant_ids)


@prepared
def _recent_mw(participant_ids: Sequence[int]) -> QuerySet[Participant, tuple[int, list[int]]]:
    """Give each participant's id, with the total MW of each of its latest bids in rounds that have cleared."""
    last_quantity = Func(
        "bid__quantities_mw", template="%(expressions)s[cardinality(%(expressions)s)]", output_field=IntegerField()
    )
    awards = Award.with_void.filter(participant=OuterRef("pk")).order_by("-pk")
    participants = Participant.objects.filter(Among(F("pk"), participant_ids)).order_by()
    return participants.values_list("pk", ArraySubquery(awards.values_list(last_quantity)[:RECENT_BIDS]))
