from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.conf import settings
from django.db import transaction

from auctions.models import Zone
from auctions.queries.zones import zone_names
from settlement.actions.ledger import lock_books
from settlement.actions.revisions import mark_revised
from settlement.formats import read_market_files
from settlement.formats.market_file import MarketFile
from settlement.models import DataImport, Interruption, Reading
from settlement.queries.market_data import overlay
from settlement.rules.payouts import NO_DATA
from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.rules.market_time import days_from, market_date, show_instant
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any

MAX_INTERRUPTION_DAYS = 3660


@dataclass(frozen=True, slots=True)
class Imported:
    name: str
    record: DataImport
    is_repeat: bool

    def __str__(self) -> str:
        record = self.record
        read = f"{self.name}: {record.format}, {record.first_date} to {record.last_date}, {len(record.zones)} zones."
        if self.is_repeat:
            return f"{read} Already imported on {market_date(record.imported_at)}, so nothing changed."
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
    report: Callable[[], object] = lambda: None,
) -> list[Imported]:
    """All the files or none. They are read before the books are locked. `report` is called as each is stored."""
    actor.must_be_operator()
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
    outcomes = []
    with transaction.atomic():
        lock_books()
        for file in read:
            earlier = DataImport.objects.filter(digest=file.digest).first()
            outcomes.append(Imported(file.name, earlier or _store(actor, file, zones), is_repeat=earlier is not None))
            report()
    return outcomes


@transaction.atomic
def record_interruption(
    *, actor: Actor, kind: str, zone: Zone | None, starts_at: datetime, ends_at: datetime, reason: str
) -> Interruption:
    actor.must_be_operator()
    lock_books()
    problems = []
    if (zone is None) != (kind == Interruption.Kind.SUSPENSION):
        problems.append(Problem("invalid_zone", "An outage names its zone, and a suspension names none.", "zone"))
    if not 0 < (ends_at - starts_at).total_seconds() <= MAX_INTERRUPTION_DAYS * 86_400:
        problems.append(Problem("invalid_period", "It must end after it starts, and within ten years.", "ends_at"))
    refuse_if_any(problems)
    interruption = Interruption.objects.create(
        kind=kind, zone=zone, starts_at=starts_at, ends_at=ends_at, reason=reason
    )
    _revise(actor, interruption, "Recorded")
    return interruption


@transaction.atomic
def cancel_interruption(*, actor: Actor, interruption: Interruption) -> Interruption:
    actor.must_be_operator()
    lock_books()
    if not Interruption.objects.filter(pk=interruption.pk, cancelled_at=None).update(cancelled_at=clock.now()):
        raise Refusal(Problem("already_cancelled", "It is already cancelled."))
    _revise(actor, interruption, "Cancelled")
    return Interruption.objects.get(pk=interruption.pk)


def _revise(actor: Actor, interruption: Interruption, verb: str) -> None:
    mark_revised(days_from(market_date(interruption.starts_at), market_date(interruption.ends_at)))
    period = f"{show_instant(interruption.starts_at)} to {show_instant(interruption.ends_at)}"
    audit(actor, f"interruption_{verb.lower()}", f"{verb}: {interruption}, {period}")


def _store(actor: Actor, file: MarketFile, zones: dict[str, Zone]) -> DataImport:
    days = {day for _, day, _ in file.values}
    history = defaultdict(list)
    known = Reading.objects.filter(date__in=days, series__in={series for _, _, series in file.values}).order_by("pk")
    for code, day, series, hours, made_at in known.values_list(
        "zone__code", "date", "series", "hundredths", "source__created_at"
    ):
        history[code, day, series].append((hours, made_at))

    readings, counts = [], Counter[str]()
    for (code, day, series), hours in file.values.items():
        versions = history[code, day, series]
        current = overlay(hours for hours, _ in versions)
        # An earlier version of a report, imported late, must not undo a later one.
        later = overlay(
            hours for hours, made_at in versions if made_at and file.created_at and made_at > file.created_at
        )
        changed = list(NO_DATA)
        for index, value in enumerate(hours):
            if value is None:
                continue
            outcome = "unchanged" if value == current[index] else "outdated" if later[index] is not None else None
            counts[outcome or ("new" if current[index] is None else "revised")] += 1
            changed[index] = None if outcome else value
        if changed != list(NO_DATA):
            readings.append(Reading(zone=zones[code], date=day, series=series, hundredths=changed))

    notes = list(file.warnings)
    if counts["outdated"]:
        notes.append(f"{counts['outdated']:,} values were left alone, because a later version has revised them.")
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
    mark_revised({reading.date for reading in readings})
    audit(actor, "import_market_data", f"Imported {Imported(file.name, record, is_repeat=False)}")
    return record
