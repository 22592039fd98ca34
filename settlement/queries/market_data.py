"""Reading the prices, schedules and interruptions that are in force for each trading day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from auctions.models import Offer, OpeningRight, Path, Zone
from settlement.formats.market_file import is_real_time_report
from settlement.models import DataImport, Fetch, Interruption, Reading, TradingDay
from settlement.models.ledger import PathTotal
from settlement.models.statements import PathHours
from settlement.rules import payouts
from settlement.rules.accounts import Opening
from settlement.rules.payouts import HOURS, NO_DATA, Day, show_hours
from settlement.rules.series import Series
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import DAY, days_from, end_of, start_of
from tra_portal.rules.periods import Period

Kind = Interruption.Kind
_RENT_SERIES = (Series.CONGESTION, Series.IMPORT, Series.EXPORT)


def overlay(versions: Iterable[Day]) -> list[int | None]:
    """Merge versions of a day's values, oldest first: each hour takes its value in the last version that has one."""
    hours = list(NO_DATA)
    for version in versions:
        hours = [old if new is None else new for old, new in zip(hours, version, strict=True)]
    return hours


@dataclass
class MarketDay:
    """All that is known today about one trading day."""

    date: date
    values: dict[tuple[int | None, str], Day]  # By zone id, or None for Ontario, and series.
    interruptions: Sequence[Interruption]

    def series(self, zone_id: int, series: Series) -> Day:
        """Give a zone's 24 values of one series, with None for each hour that is missing."""
        return self.values.get((zone_id, series), NO_DATA)

    @cached_property
    def suspended_hours(self) -> set[int]:
        """Give the hours in which the day-ahead market was suspended. Before the renewed market there are none."""
        return payouts.hours_touched(self.date, self._periods(None, Kind.SUSPENSION)) if self._is_renewed else set()

    def unpaid_hours(self, path: Path) -> dict[int, str]:
        """Give the hours in which a path pays nothing whatever its price, each with the reason."""
        limits = self.series(path.zone_id, Series.EXPORT_LIMIT if path.is_export else Series.IMPORT_LIMIT)
        if not self.interruptions and 0 not in limits:
            return {}
        outages = self._periods(path.zone_id, Kind.OUTAGE, Kind.EXPORT_OUTAGE if path.is_export else Kind.IMPORT_OUTAGE)
        outage_hours = payouts.outage_hours(self.date, outages, is_renewed=self._is_renewed)
        if self._is_renewed:
            outage_hours = payouts.zero_capability_hours(limits, outage_hours)
        return dict.fromkeys(outage_hours, "Outage") | dict.fromkeys(self.suspended_hours, "Day-ahead market suspended")

    def missing_prices(self, path: Path) -> list[int]:
        """Give the hours in which a path could pay but has no congestion price."""
        return payouts.missing_hours(self.series(path.zone_id, Series.CONGESTION), excused=self.unpaid_hours(path))

    def path_hours(self, path: Path) -> PathHours:
        """Give a path's congestion price, its payout per MW and any reason for not paying, for each hour.

        An hour with no price has a rate of zero here, so check `missing_prices` before paying on it.
        """
        prices = self.series(path.zone_id, Series.CONGESTION)
        unpaid = self.unpaid_hours(path)
        rates = [
            payouts.payout_cents(price, is_export=path.is_export) if price and hour not in unpaid else 0
            for hour, price in zip(HOURS, prices, strict=True)
        ]
        return {"prices_cents": list(prices), "rates_cents": rates, "notes": [unpaid.get(hour, "") for hour in HOURS]}

    def rent_gaps(self, zone_id: int) -> dict[str, list[int]]:
        """Give the hours in which a zone lacks a "price" or a "schedule". It is empty if its rent can be worked out."""
        prices, imports, exports = (self.series(zone_id, series) for series in _RENT_SERIES)
        gaps = {
            "price": payouts.missing_hours(prices, excused=self.suspended_hours),
            "schedule": payouts.missing_hours(imports, exports, excused=self.suspended_hours),
        }
        return {lacking: hours for lacking, hours in gaps.items() if hours}

    def named_gaps(self, zones: Iterable[Zone]) -> list[str]:
        """Name the hours in which each of these zones lacks a price or a schedule, as in "NY price, hours 3 to 5"."""
        return [
            f"{zone} {lacking}, {show_hours(hours)}"
            for zone in zones
            for lacking, hours in self.rent_gaps(zone.pk).items()
        ]

    def rent_cents(self, zone_id: int) -> tuple[int, int]:
        """Give the rent of a zone that has no `rent_gaps`, on its import path and on its export path."""
        prices, imports, exports = (self.series(zone_id, series) for series in _RENT_SERIES)
        traded = [0 if hour in self.suspended_hours else price for hour, price in zip(HOURS, prices, strict=True)]
        return payouts.rent_cents(traded, imports, exports)

    @property
    def _is_renewed(self) -> bool:
        return bool(self.date >= settings.RENEWED_MARKET_DATE)

    def _periods(self, zone_id: int | None, *kinds: str) -> list[Period]:
        """Give the periods of a zone's interruptions of these kinds. A suspension's zone is None."""
        return [
            Period(interruption.starts_at, interruption.ends_at)
            for interruption in self.interruptions
            if interruption.zone_id == zone_id and interruption.kind in kinds
        ]


def market_days(first: date, last: date, zone: Zone | None = None) -> list[MarketDay]:
    """Give what is known of each day from the first to the last, both included, for one zone or for all."""
    interruptions = _interruptions(start_of(first - DAY), end_of(last))
    days = {day: MarketDay(day, {}, interruptions) for day in days_from(first, last)}
    readings = _zones_readings(first, last, zone.pk) if zone else _all_readings(first, last)
    for day, zone_id, series, hours in readings:
        values = days[day].values
        values[zone_id, series] = overlay([values[zone_id, series], hours]) if (zone_id, series) in values else hours
    return list(days.values())


@prepared
def _interruptions(start: datetime, end: datetime) -> QuerySet[Interruption]:
    return Interruption.objects.filter(cancelled_at=None, is_held=False, starts_at__lt=end, ends_at__gte=start)


def _readings(first: date, last: date) -> QuerySet[Reading, Any]:
    """Give the day, zone id, series and hours of each reading in these days, oldest first."""
    readings = Reading.objects.filter(date__gte=first, date__lte=last).order_by("pk")
    return readings.values_list("date", "zone", "series", "hundredths")


_all_readings = prepared(_readings)
_zones_readings = prepared(lambda first, last, zone_id: _readings(first, last).filter(zone=zone_id))


def fresh_day(day: TradingDay) -> TradingDay:
    """Give a trading day as it now stands."""
    return _days_with_id(day.pk)[0]


@prepared
def _days_with_id(pk: int) -> QuerySet[TradingDay]:
    return TradingDay.objects.filter(pk=pk).order_by()


def market_day(day: date) -> MarketDay:
    """Give the values and interruptions that are in force for one day."""
    return market_days(day, day)[0]


def zones_on_sale(day: date) -> set[int]:
    """Give the ids of the zones whose rent a day must have: those offered for it, or for days before and after it.

    A zone that was taken over with rights or a balance has been on sale since before the cut-over.
    """
    return {zone_id for (zone_id,) in _zones_on_sale(day)}


@prepared
def _zones_on_sale(day: date) -> QuerySet[Any, tuple[int]]:
    offers = Offer.objects.filter(planned_mw__gt=0, round__auction__is_draft=False).order_by()
    opening_rights = OpeningRight.objects.values_list("path__zone")
    opening_balances = PathTotal.objects.filter(event__in=list(Opening)).values_list("path__zone")
    since = offers.filter(round__auction__start_date__lte=day).values_list("path__zone")
    until = offers.filter(round__auction__end_date__gte=day).values_list("path__zone")
    since = since.union(opening_rights, opening_balances)
    return since.intersection(until.union(opening_rights.filter(end_date__gte=day)))


def schedule_sources(day: date) -> list[str]:
    """Say which files have given a day's schedules, and so its rent, latest first."""
    readings = Reading.objects.filter(date=day, series__in=(Series.IMPORT, Series.EXPORT))
    kinds = {True: "IESO's real-time schedules", False: "the operator's own table"}
    records = DataImport.objects.filter(pk__in=readings.values("source")).order_by("-pk")
    return [f"{record.name}: {kinds[is_real_time_report(record.format)]}" for record in records]


def late_days() -> QuerySet[TradingDay]:
    """Give the trading days whose prices or schedules were not all in by the next morning, and still are not."""
    return TradingDay.objects.exclude(late_data="").order_by("date")


def failing_fetches() -> QuerySet[Fetch]:
    """Give the reports whose last fetch failed, and that will be asked for again."""
    return Fetch.objects.filter(failures__gt=0, due_at__isnull=False)


def days_waiting() -> QuerySet[TradingDay]:
    """Give the trading days whose data is late, or whose statements or rent wait for it."""
    return TradingDay.objects.exclude(missing_prices="", missing_for_rent="", late_data="")
