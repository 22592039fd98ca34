"""The meter readings, prices and uplift rates that are in force for a trading day."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from bilaterals.models import DayValues, Location, Submission
from bilaterals.queries.contracts import Prevailing
from bilaterals.rules.amounts import Values, by_interval, metered_kwh, spread_kw
from bilaterals.rules.terms import UPLIFTS, LocationKind, Market, Series, uplifts_in
from settlement.queries.market_data import MarketDay, market_day
from settlement.rules.payouts import HOURS, NO_DATA
from settlement.rules.series import Series as MarketSeries

_NO_INTERVALS = by_interval(NO_DATA)
_PRICES = {Market.DAY_AHEAD: Series.DAY_AHEAD_PRICE, Market.REAL_TIME: Series.REAL_TIME_PRICE}

Key = tuple[str, date, int | None, str]  # Series, day, location id and uplift component.


def latest_values(rows: QuerySet[DayValues]) -> dict[Key, Values]:
    """Give the latest of these rows for each series, day, and location or component."""
    key = "series", "date", "location_id", "component"
    latest = rows.order_by(*key, "-pk").distinct(*key).values_list(*key, "values")
    return {(series, day, location_id, component): values for series, day, location_id, component, values in latest}


class DayData:
    """What contracts at some locations settle on, on one day."""

    def __init__(self, day: date, location_ids: Collection[int]) -> None:
        self.day = day
        rows = DayValues.objects.filter(Q(location__in=location_ids) | Q(location=None), date=day)
        self._values = latest_values(rows)
        self.rates = {name: self._values.get((Series.UPLIFT_RATE, day, None, name), NO_DATA) for name in UPLIFTS}

    def kw(self, submission: Submission) -> Values:
        """Give a submission's energy in each interval, as mean kW."""
        if submission.is_whole_meter:
            return self._imported(Series.METER, submission.contract.location)
        return spread_kw(submission.tenths)

    def prices_cents(self, location: Location, market: str) -> Values:
        """Give the price in each interval. Ontario's and the interties' day-ahead prices are the market data's."""
        if location.kind == LocationKind.NON_DISPATCHABLE_LOAD:
            return by_interval(self._market.values.get((None, MarketSeries.ONTARIO), NO_DATA))
        if location.zone_id and market == Market.DAY_AHEAD:
            return by_interval(self._market.series(location.zone_id, MarketSeries.LMP))
        return self._imported(_PRICES[Market(market)], location)

    def _imported(self, series: Series, location: Location) -> Values:
        return self._values.get((series, self.day, location.pk, ""), _NO_INTERVALS)

    @cached_property
    def _market(self) -> MarketDay:
        return market_day(self.day)


@dataclass(frozen=True, slots=True)
class Quantity:
    """One hour of the data that prevails for a contract. `mwh` is None until a whole meter has been read."""

    prevailing: Prevailing
    hour: int
    mwh: Decimal | None
    uplift: Sequence[str]


def quantities(day: date, standing: Sequence[Prevailing]) -> Iterator[Quantity]:
    """Yield each hour for which these contracts have data on a day."""
    data = DayData(day, [row.submission.contract.location_id for row in standing if row.submission.is_whole_meter])
    for row in (row for row in standing if row.has_data):
        submission = row.submission
        if submission.is_whole_meter:
            amounts, decimals = metered_kwh(data.kw(submission)), 3
        else:
            amounts, decimals = submission.tenths, 1
        for hour, amount, mask in zip(HOURS, amounts, submission.uplift_masks, strict=True):
            if amount is not None or submission.is_whole_meter:
                yield Quantity(
                    row, hour, None if amount is None else Decimal(amount).scaleb(-decimals), uplifts_in(mask)
                )
