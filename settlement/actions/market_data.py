"""Importing files of hourly prices, schedules and limits."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from uuid import uuid4

from django.conf import settings
from django.db import transaction

from auctions.models import Zone
from auctions.queries.zones import zone_names
from settlement.formats import read_market_files
from settlement.formats.market_file import MarketFile
from settlement.fragments.data_changes import hold_for_approval, store_readings
from settlement.fragments.ledger import lock_books
from settlement.models import DataImport
from settlement.queries.effects import effect_of_readings
from settlement.queries.gaps import gap_notes
from settlement.queries.revisions import FETCHER, Versions
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import DAY, market_date
from tra_portal.rules.refusals import Problem, refuse_if_any
from tra_portal.rules.roles import FINANCE

REAL_TIME_NOTE = (
    "Rent is worked out from these schedules, which are real-time ones. "
    "The renewed market's is on day-ahead schedules: if you have those, import them as your own table."
)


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
        if record.awaits_approval:
            assert record.change is not None
            return f"{contents} {record.change.warning}"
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
    the books' lock is taken. `report` is called as each is dealt with. If together they hold an absurd price or move
    too much stated money, all are stored but wait for a second operator.
    """
    actor.must_be(FINANCE)
    market_files = read_market_files(
        files, zone_names(Zone.objects.all()), renewed_date=settings.RENEWED_MARKET_DATE, delivery_date=delivery_date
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
    return import_read_files(actor=actor, files=market_files, apply_again=apply_again, report=report)


@transaction.atomic
def import_read_files(
    *, actor: Actor, files: Sequence[MarketFile], apply_again: bool = False, report: Callable[[], object] = lambda: None
) -> list[Imported]:
    """Import market data that has been read already, as `import_market_data` does."""
    actor.must_be(FINANCE)
    if not settings.SANDBOX:  # A sandbox's clock leaps, so its prices may be loaded ahead.
        _refuse_future_prices(files)
    lock_books()
    return _store_files(actor, files, apply_again=apply_again, report=report)


def _store_files(
    actor: Actor, files: Sequence[MarketFile], *, apply_again: bool, report: Callable[[], object]
) -> list[Imported]:
    """Store the files that are not repeats, in force or held for approval, and give the outcome for every file."""
    versions = Versions(files, tables_stand=actor == FETCHER)
    known = DataImport.objects.in_bulk([file.digest for file in files], field_name="digest")
    outcomes = []
    new_files = []
    for file in files:
        earlier = known.get(file.digest)
        overtaken_count = versions.overtaken_count(file) if earlier else 0
        if earlier and (earlier.awaits_approval or not (overtaken_count and apply_again)):
            outcomes.append(Imported(file.name, earlier, True, overtaken_count))
        else:
            if earlier:  # Store it as a table, which revises whatever is there.
                file.digest = uuid4().hex
                file.created_at = None
            revision = versions.add(file)
            known[file.digest] = _new_record(actor, file, revision.counts)
            outcomes.append(Imported(file.name, known[file.digest], is_repeat=False))
            new_files.append((file, revision))
        report()

    effect = effect_of_readings([reading for _, revision in new_files for reading in revision.readings])
    change = None
    if effect.why_it_waits:
        change = hold_for_approval(actor, effect, values={file.digest: _as_rows(file) for file, _ in new_files})
    gaps = gap_notes([file for file, _ in new_files], versions)
    for file, revision in new_files:
        record = known[file.digest]
        if file.digest in gaps:
            record.notes.append(gaps[file.digest])
        record.change = change
        record.save()
        if change is None:
            store_readings(record, revision)
        audit(actor, "import_market_data", f"Imported {Imported(file.name, record, is_repeat=False)}")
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


def _as_rows(file: MarketFile) -> list[list[object]]:
    """Give a file's values as `DataChange.values` holds them."""
    return [[code, str(day), series, hours] for (code, day, series), hours in file.values.items()]


def _new_record(actor: Actor, file: MarketFile, counts: Counter[str]) -> DataImport:
    """Make the unsaved record of a file's import."""
    days = {day for _, day, _ in file.values}
    notes = list(file.warnings)
    if counts["outdated"]:
        notes.append(
            f"{counts['outdated']:,} values were left alone, because a later version or a better source stands."
        )
    if file.has_real_time_schedules and max(days) >= settings.RENEWED_MARKET_DATE:
        notes.append(REAL_TIME_NOTE)
    if file.unknown_zones:
        notes.append(f"Passed over, as no zone settles on them: {file.passed_over}.")
    return DataImport(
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
