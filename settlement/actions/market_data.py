"""Importing files of hourly prices, schedules and limits."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from math import inf
from uuid import uuid4

from django.conf import settings
from django.db import transaction

from auctions.models import Zone
from auctions.queries.zones import zone_names
from settlement.formats import read_market_files
from settlement.formats.market_file import MarketFile, Rank, rank
from settlement.fragments.ledger import lock_books
from settlement.fragments.revisions import mark_revised, mark_stale
from settlement.models import DataImport, Reading
from settlement.queries.market_data import overlay
from settlement.rules.payouts import NO_DATA, Day
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import DAY, market_date
from tra_portal.rules.refusals import Problem, refuse_if_any
from tra_portal.rules.roles import FINANCE


@dataclass(frozen=True, slots=True)
class Imported:
    """The outcome of importing one file. As text, it is the summary that the operator reads."""

    name: str
    record: DataImport
    is_repeat: bool
    overtaken_count: int = 0  # For a repeat: its values that other files have since revised.

    def __str__(self) -> str:
        record = self.record
        contents = (
            f"{self.name}: {record.format}, {record.first_date} to {record.last_date}, {len(record.zones)} zones."
        )
        if self.is_repeat:
            overtaken = f" {self.overtaken_count:,} of its values are not in force. To restore them, apply it again."
            repeat = f"Already imported on {market_date(record.imported_at)}, so nothing changed."
            return f"{contents} {repeat}{overtaken if self.overtaken_count else ''}"
        counts = (
            f"{record.new_count:,} new values, {record.revised_count:,} revised, {record.unchanged_count:,} unchanged."
        )
        return " ".join([contents, counts, *record.notes])


def import_market_data(
    *,
    actor: Actor,
    files: Iterable[tuple[str, bytes]],
    delivery_date: date | None = None,
    accept_pre_dispatch: bool = False,
    apply_again: bool = False,
    report: Callable[[], object] = lambda: None,
) -> list[Imported]:
    """Import market data files, all or none, and give the outcome for each.

    A file that was imported before changes nothing, unless `apply_again` restores its values. The files are read before
    the books' lock is taken. `report` is called as each is stored.
    """
    actor.must_be(FINANCE)
    zones = {zone.code: zone for zone in Zone.objects.all()}
    market_files = read_market_files(
        files, zone_names(zones.values()), renewed_date=settings.RENEWED_MARKET_DATE, delivery_date=delivery_date
    )
    refuse_if_any(
        Problem(
            "pre_dispatch",
            f"{file.name} holds pre-dispatch prices, which rights do not settle on. To use them anyway, say so "
            "(--accept-pre-dispatch).",
            "accept_pre_dispatch",
        )
        for file in market_files
        if file.is_pre_dispatch and not accept_pre_dispatch
    )
    if not settings.SANDBOX:  # A sandbox's clock leaps, so its prices may be loaded ahead.
        _refuse_future_prices(market_files)
    outcomes = []
    with transaction.atomic():
        lock_books()
        for file in market_files:
            if earlier := DataImport.objects.filter(digest=file.digest).first():
                overtaken_count = _overtaken_count(file)
                if not overtaken_count or not apply_again:
                    outcomes.append(Imported(file.name, earlier, True, overtaken_count))
                    report()
                    continue
                # Store it as a table, which revises whatever is there.
                file.digest = uuid4().hex
                file.created_at = None
            outcomes.append(Imported(file.name, _store_file(actor, file, zones), is_repeat=False))
            report()
    return outcomes


def _refuse_future_prices(files: Iterable[MarketFile]) -> None:
    """Refuse prices dated after tomorrow, which is the last day that the day-ahead market has priced."""
    tomorrow = clock.today() + DAY
    refuse_if_any(
        Problem(
            "future_date",
            f"{file.name} holds prices for {last_date}, which is after tomorrow, {tomorrow}. No market has set them "
            "yet. Check its dates.",
            "file",
        )
        for file in files
        if (last_date := file.last_price_date) and last_date > tomorrow
    )


def _stored_versions(file: MarketFile) -> defaultdict[tuple[str, date, str], list[tuple[Day, Rank]]]:
    """Give every stored version of the days and series that the file covers, oldest first, each with its rank."""
    history = defaultdict(list)
    days = {day for _, day, _ in file.values}
    file_series = {series for _, _, series in file.values}
    stored = Reading.objects.filter(date__in=days, series__in=file_series).order_by("pk")
    fields = ("zone__code", "date", "series", "hundredths", "source__is_pre_dispatch", "source__created_at")
    for code, day, series, hours, is_pre_dispatch, created_at in stored.values_list(*fields):
        history[code, day, series].append((hours, rank(is_pre_dispatch, created_at)))
    return history


def _overtaken_count(file: MarketFile) -> int:
    """Count the file's hourly values that differ from those now in force."""
    history = _stored_versions(file)
    return sum(
        value not in (None, current)
        for key, hours in file.values.items()
        for value, current in zip(hours, overlay(version for version, _ in history[key]), strict=True)
    )


def _outcome(current: int | None, *, is_same: bool, is_outdated: bool) -> str:
    """Name the count that an imported value goes in, given the value in force for its hour."""
    if is_same:
        return "unchanged"
    if is_outdated:
        return "outdated"
    return "new" if current is None else "revised"


def _store_file(actor: Actor, file: MarketFile, zones: dict[str, Zone]) -> DataImport:
    """Store a file's record and the values that it adds or revises, and mark the days that changed as revised."""
    days = {day for _, day, _ in file.values}
    history = _stored_versions(file)
    readings = []
    revised_days = set()
    counts = Counter[str]()
    for (code, day, series), hours in file.values.items():
        versions = history[code, day, series]
        current = overlay(hours for hours, _ in versions)
        # An earlier version of a report, imported late, must not undo a later one. A report does revise a table.
        later = overlay(
            hours
            for hours, stored_rank in versions
            if stored_rank > file.rank and (stored_rank[1] < inf or file.is_pre_dispatch)
        )
        # A value that only confirms the one in force is kept if a report could otherwise undo it.
        keeps_all = file.created_at or any(stored_rank[0] < file.rank[0] for _, stored_rank in versions)
        kept = list(NO_DATA)
        for index, value in enumerate(hours):
            if value is None:
                continue
            is_outdated = later[index] is not None
            is_same = value == current[index]
            counts[_outcome(current[index], is_same=is_same, is_outdated=is_outdated)] += 1
            if not is_outdated and (keeps_all or not is_same):
                kept[index] = value
            if not (is_same or is_outdated):
                revised_days.add(day)
        if kept != list(NO_DATA):
            readings.append(Reading(zone=zones[code], date=day, series=series, hundredths=kept))
    notes = list(file.warnings)
    if counts["outdated"]:
        notes.append(
            f"{counts['outdated']:,} values were left alone, because a later version or a better source stands."
        )
    if file.unknown_zones:
        notes.append(f"Passed over, as no zone settles on them: {file.passed_over}.")
    record = DataImport.objects.create(
        name=file.name[-255:],
        format=file.format,
        digest=file.digest,
        created_at=file.created_at,
        is_pre_dispatch=file.is_pre_dispatch,
        imported_at=clock.now(),
        imported_by=actor.name,
        first_date=min(days),
        last_date=max(days),
        zones=sorted({code for code, _, _ in file.values}),
        new_count=counts["new"],
        revised_count=counts["revised"],
        unchanged_count=counts["unchanged"],
        notes=notes,
    )
    for reading in readings:
        reading.source = record
    Reading.objects.bulk_create(readings, batch_size=2000)
    mark_revised(revised_days)
    mark_stale(revised_days)
    audit(actor, "import_market_data", f"Imported {Imported(file.name, record, is_repeat=False)}")
    return record
