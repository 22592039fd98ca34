"""Reads of published reports, including the long tables that they fix by id instead of copying."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby

from django.db.models import Exists, Func, IntegerField, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import Greatest

from auctions.models import BidRevision, Zone
from auctions.rules.zones import HOME
from reports.models import Report
from reports.queries.contents import lamination_rows
from reports.rules.layouts import Content
from settlement.models import Reading
from settlement.queries.market_data import overlay
from settlement.rules.payouts import HOURS, Day
from settlement.rules.series import Series


def reports_seen_by(participant_id: int | None) -> QuerySet[Report]:
    """Give the public reports, and a participant's own.

    An operator sees only the public ones, since the rest hold bids.
    """
    return Report.objects.filter(Q(participant=None) | Q(participant=participant_id or 0))


def latest_only(reports: QuerySet[Report]) -> QuerySet[Report]:
    """Narrow some reports to those that have no later version."""
    later_versions = Report.objects.filter(
        kind=OuterRef("kind"), subject=OuterRef("subject"), version__gt=OuterRef("version")
    )
    return reports.exclude(Exists(later_versions.filter(Q(participant=None) | Q(participant=OuterRef("participant")))))


def versions_of(report: Report) -> QuerySet[Report]:
    """Give every version of a report, newest first, without their content."""
    return Report.objects.filter(kind=report.kind, subject=report.subject, participant=report.participant_id).defer(
        "content"
    )


def tables_of(report: Report) -> dict[str, Iterable[Content]]:
    """Give a report's rows by table name. A bid history's are read from its receipts as they are consumed."""
    return {"bids": _history_rows(report)} if report.kind == Report.Kind.BID_HISTORY else dict(report.content["tables"])


def history_row_count(report: Report) -> int:
    """Count a bid history's rows without reading them: one for each lamination, and one for each withdrawal."""
    rows = Greatest(Func("prices_cents", function="cardinality", output_field=IntegerField()), 1)
    return _history_receipts(report).aggregate(count=Sum(rows))["count"] or 0


def _history_receipts(report: Report) -> QuerySet[BidRevision]:
    """Give the receipts that a bid history covers: in each round, those up to the last id that it recorded."""
    in_report = Q(pk=0)
    for round_id, last_id in report.content["last_receipts"].items():
        in_report |= Q(round=round_id, pk__lte=last_id)
    return BidRevision.objects.filter(in_report, participant=report.participant_id)


def _history_rows(report: Report) -> Iterator[Content]:
    """Yield a bid history's rows, latest first, each saying whether its bid stood at the close."""
    receipts = _history_receipts(report).select_related("round__auction", "path")
    superseded = set()
    for receipt in receipts.order_by("-pk").iterator():
        stood = bool(receipt.laminations) and (receipt.round_id, receipt.path_id) not in superseded
        superseded.add((receipt.round_id, receipt.path_id))
        for row in lamination_rows(receipt, receipt.path.name):
            yield {"round": str(receipt.round), "kind": receipt.kind, "stood": "yes" if stood else "no", **row}


def hourly_readings(report: Report, zone: Zone | None = None) -> QuerySet[Reading]:
    """Give the readings behind a pre-auction report's hourly data, as they were when it was published."""
    hourly = report.content["hourly"]
    readings = Reading.objects.filter(Q(zone=zone) | Q(zone=None)) if zone else Reading.objects.all()
    return readings.filter(pk__lte=hourly["last_reading"], date__range=(hourly["from_date"], hourly["to_date"]))


def hourly_row_count(report: Report, zone: Zone | None) -> int:
    """Count the rows of a pre-auction report's hourly data without reading them."""
    readings = hourly_readings(report, zone)
    zone_days = readings.exclude(zone=None)
    home_days = readings.filter(zone=None).exclude(date__in=zone_days.values("date"))
    return len(HOURS) * sum(days.values("date", "zone").distinct().count() for days in (zone_days, home_days))


def hourly_rows(readings: QuerySet[Reading]) -> Iterator[tuple[date, int, str, list[int | None]]]:
    """Yield each day, hour and zone, with each series' value in hundredths. It reads as it is consumed.

    Ontario's own price is on every zone's row. It has rows of its own only on a day with no others.
    """
    rows = readings.order_by("date", "zone__code", "pk").values_list("date", "zone__code", "series", "hundredths")
    for day, versions in groupby(rows.iterator(), lambda row: row[0]):
        by_zone: defaultdict[str, defaultdict[str, list[Day]]] = defaultdict(lambda: defaultdict(list))
        for _, zone, series, hours in versions:
            by_zone[zone or HOME][series].append(hours)
        home = by_zone.pop(HOME, defaultdict(list))
        for zone, by_series in (by_zone or {HOME: home}).items():
            by_series.update(home)
            for hour, *values in zip(HOURS, *(overlay(by_series[series]) for series in Series), strict=True):
                yield day, hour, zone, values
