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
    name: str
    record: DataImport
    is_repeat: bool
    overtaken_count: int = 0  # For a repeat: its values that other files have since revised.

    def __str__(self) -> str:
        record = self.record
        read = f"{self.name}: {record.format}, {record.first_date} to {record.last_date}, {len(record.zones)} zones."
        if self.is_repeat:
            overtaken = f" {self.overtaken_count:,} of its values are not in force. To restore them, apply it again."
            repeat = f"Already imported on {market_date(record.imported_at)}, so nothing changed."
            return f"{read} {repeat}{overtaken if self.overtaken_count else ''}"
        counts = (
            f"{record.new_count:,} new values, {record.revised_count:,} revised, {record.unchanged_count:,} unchanged."
        )
        return " ".join([read, counts, *record.notes])


def import_market_data(
    *,
    actor: Actor,
    files: Iterable[tuple[str, bytes]],
    delivery_date: date | None = None,
    accept_pre_dispatch: bool = False,
    apply_again: bool = False,
    report: Callable[[], object] = lambda: None,
) -> list[Imported]:
    """All the files or none. They are read before the books are locked. `report` is called as each is stored."""
    actor.must_be(FINANCE)
    zones = {zone.code: zone for zone in Zone.objects.all()}
    read = read_market_files(
        files, zone_names(zones.values()), renewed_date=settings.RENEWED_MARKET_DATE, delivery_date=delivery_date
    )
    refuse_if_any(
        Problem(
            "pre_dispatch",
            f"{file.name} holds pre-dispatch prices, which rights do not settle on. To use them anyway, say so "
            "(--accept-pre-dispatch).",
            "accept_pre_dispatch",
        )
        for file in read
        if file.is_pre_dispatch and not accept_pre_dispatch
    )
    if not settings.SANDBOX:  # A sandbox's clock leaps, so its prices may be loaded ahead.
        _refuse_future_prices(read)
    outcomes = []
    with transaction.atomic():
        lock_books()
        for file in read:
            if earlier := DataImport.objects.filter(digest=file.digest).first():
                if not (overtaken_count := _overtaken_count(file)) or not apply_again:
                    outcomes.append(Imported(file.name, earlier, True, overtaken_count))
                    report()
                    continue
                file.digest, file.created_at = uuid4().hex, None  # As a table, which revises whatever is there.
            outcomes.append(Imported(file.name, _store(actor, file, zones), is_repeat=False))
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


def _history(file: MarketFile) -> defaultdict[tuple[str, date, str], list[tuple[Day, Rank]]]:
    """Every stored version of what the file covers, oldest first."""
    history = defaultdict(list)
    days, kinds = {day for _, day, _ in file.values}, {series for _, _, series in file.values}
    known = Reading.objects.filter(date__in=days, series__in=kinds).order_by("pk")
    fields = ("zone__code", "date", "series", "hundredths", "source__is_pre_dispatch", "source__created_at")
    for code, day, series, hours, is_pre_dispatch, created_at in known.values_list(*fields):
        history[code, day, series].append((hours, rank(is_pre_dispatch, created_at)))
    return history


def _overtaken_count(file: MarketFile) -> int:
    history = _history(file)
    return sum(
        value not in (None, current)
        for key, hours in file.values.items()
        for value, current in zip(hours, overlay(each for each, _ in history[key]), strict=True)
    )


def _store(actor: Actor, file: MarketFile, zones: dict[str, Zone]) -> DataImport:
    days, history = {day for _, day, _ in file.values}, _history(file)
    readings, revised_days, counts = [], set(), Counter[str]()
    for (code, day, series), hours in file.values.items():
        versions = history[code, day, series]
        current = overlay(hours for hours, _ in versions)
        # An earlier version of a report, imported late, must not undo a later one. A report does revise a table.
        later = overlay(
            hours for hours, other in versions if other > file.rank and (other[1] < inf or file.is_pre_dispatch)
        )
        # A value that only confirms the one in force is kept if a report could otherwise undo it.
        keeps_all = file.created_at or any(other[0] < file.rank[0] for _, other in versions)
        kept = list(NO_DATA)
        for index, value in enumerate(hours):
            if value is None:
                continue
            is_outdated, is_same = later[index] is not None, value == current[index]
            change = "new" if current[index] is None else "revised"
            counts["unchanged" if is_same else "outdated" if is_outdated else change] += 1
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
