from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.conf import settings
from django.db.models import QuerySet

from auctions.models import Path
from settlement.formats.market_file import Series
from settlement.models import Interruption, Reading, TradingDay
from settlement.models.statements import PathHours
from settlement.rules import payouts
from settlement.rules.payouts import HOURS, NO_DATA, Day
from tra_portal.rules.market_time import DAY, days_from, end_of, start_of
from tra_portal.rules.periods import Period

Kind = Interruption.Kind


def overlay(versions: Iterable[Day]) -> list[int | None]:
    """Each hour's value in the last version that has one."""
    hours = list(NO_DATA)
    for version in versions:
        hours = [old if new is None else new for old, new in zip(hours, version, strict=True)]
    return hours


@dataclass
class MarketDay:
    """All that is known today about one trading day."""

    date: date
    values: dict[tuple[int, str], Day]
    interruptions: Sequence[Interruption]

    def series(self, zone_id: int, series: Series) -> Day:
        return self.values.get((zone_id, series), NO_DATA)

    @cached_property
    def suspended_hours(self) -> set[int]:
        return payouts.hours_touched(self.date, self._periods(None, Kind.SUSPENSION)) if self._is_renewed else set()

    def unpaid_hours(self, path: Path) -> dict[int, str]:
        """The hours in which a path pays nothing whatever its price, each with the reason."""
        outages = self._periods(path.zone_id, Kind.OUTAGE, Kind.EXPORT_OUTAGE if path.is_export else Kind.IMPORT_OUTAGE)
        out = payouts.outage_hours(self.date, outages, is_renewed=self._is_renewed)
        return dict.fromkeys(out, "Outage") | dict.fromkeys(self.suspended_hours, "Day-ahead market suspended")

    def missing_prices(self, path: Path) -> list[int]:
        return payouts.missing_hours(self.series(path.zone_id, Series.CONGESTION), excused=self.unpaid_hours(path))

    def path_hours(self, path: Path) -> PathHours:
        """An hour with no price has a rate of zero here, so check `missing_prices` before paying on it."""
        prices, unpaid = self.series(path.zone_id, Series.CONGESTION), self.unpaid_hours(path)
        rates = [
            0 if hour in unpaid or price is None else payouts.payout_cents(price, is_export=path.is_export)
            for hour, price in zip(HOURS, prices, strict=True)
        ]
        return {"prices_cents": list(prices), "rates_cents": rates, "notes": [unpaid.get(hour, "") for hour in HOURS]}

    @property
    def _is_renewed(self) -> bool:
        return bool(self.date >= settings.RENEWED_MARKET_DATE)

    def _periods(self, zone_id: int | None, *kinds: str) -> list[Period]:
        found = (each for each in self.interruptions if each.zone_id == zone_id and each.kind in kinds)
        return [Period(each.starts_at, each.ends_at) for each in found]


def market_days(first: date, last: date) -> list[MarketDay]:
    near = {"starts_at__lt": end_of(last), "ends_at__gte": start_of(first - DAY)}
    interruptions = list(Interruption.objects.filter(cancelled_at=None, **near))
    days = {day: MarketDay(day, {}, interruptions) for day in days_from(first, last)}
    readings = Reading.objects.filter(date__range=(first, last)).order_by("pk")
    for day, zone_id, series, hours in readings.values_list("date", "zone", "series", "hundredths"):
        values = days[day].values
        values[zone_id, series] = overlay([values[zone_id, series], hours]) if (zone_id, series) in values else hours
    return list(days.values())


def market_day(day: date) -> MarketDay:
    return market_days(day, day)[0]


def days_waiting() -> QuerySet[TradingDay]:
    """Those whose statements or rent lack data."""
    return TradingDay.objects.exclude(missing_prices="", missing_for_rent="")
