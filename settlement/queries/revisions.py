"""What market data files would add to the values that are stored, or revise of them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from math import inf

from auctions.models import Zone
from auctions.rules.zones import HOME
from settlement.formats.market_file import MarketFile, Rank, rank
from settlement.models import DataChange, DataImport, Reading
from settlement.queries.market_data import overlay
from settlement.rules.payouts import NO_DATA, Day, missing_hours
from settlement.rules.series import Series
from tra_portal.actors import Actor
from tra_portal.database.instances import unsaved
from tra_portal.rules.roles import FINANCE

FETCHER = Actor("report fetcher", "system", FINANCE)  # No username has a space.


@dataclass
class Revision:
    """The readings, unsaved, that one file adds, the days that they change, and how many values fared which way."""

    readings: list[Reading] = field(default_factory=list)
    days: set[date] = field(default_factory=set)
    counts: Counter[str] = field(default_factory=Counter)


class Versions:
    """Every version of the days and series that some files cover: those stored, and then those of each file added."""

    def __init__(self, files: Sequence[MarketFile], *, tables_stand: bool = False) -> None:
        self._tables_stand = tables_stand  # No report revises what an operator's table gave.
        self._zones = {zone.code: zone for zone in Zone.objects.all()}
        self._history: defaultdict[tuple[str, date, str], list[tuple[Day, Rank]]] = defaultdict(list)
        days = {day for file in files for day in file.days}
        file_series = {series for file in files for _, _, series in file.values}
        stored = Reading.objects.filter(date__in=days, series__in=file_series).order_by("pk")
        fields = ("zone__code", "date", "series", "hundredths", "source__is_pre_dispatch", "source__created_at")
        for code, day, series, hours, is_pre_dispatch, created_at in stored.values_list(*fields):
            self._history[code or HOME, day, series].append((hours, rank(is_pre_dispatch, created_at)))

    def overtaken_count(self, file: MarketFile) -> int:
        """Count the file's hourly values that differ from those now in force."""
        return sum(
            value not in (None, current)
            for key, hours in file.values.items()
            for value, current in zip(hours, overlay(version for version, _ in self._history[key]), strict=True)
        )

    def missing_hours(self, code: str, day: date, series: str) -> list[int]:
        """Give the hours of a zone's day that no version has, of a series that one of the files covers."""
        return missing_hours(overlay(version for version, _ in self._history[code, day, series]))

    def add(self, file: MarketFile) -> Revision:
        """Work out what a file adds or revises, and count that among the versions from now on. Nothing is saved."""
        revision = Revision()
        for (code, day, series), hours in file.values.items():
            versions = self._history[code, day, series]
            if not versions and None not in hours:  # The usual case, and many times quicker.
                revision.counts["new"] += len(hours)
                revision.days.add(day)
                self._keep(revision, (code, day, series), list(hours), file.rank)
                continue
            current = overlay(hours for hours, _ in versions)
            # An earlier version of a report, imported late, must not undo a later one. A report does revise a table.
            later = overlay(
                hours
                for hours, stored_rank in versions
                if stored_rank > file.rank and (stored_rank[1] < inf or file.is_pre_dispatch or self._tables_stand)
            )
            # A value that only confirms the one in force is kept if a report could otherwise undo it.
            keeps_all = file.created_at or any(stored_rank < file.rank for _, stored_rank in versions)
            kept = list(NO_DATA)
            for index, value in enumerate(hours):
                if value is None:
                    continue
                is_outdated = later[index] is not None
                is_same = value == current[index]
                revision.counts[_outcome(current[index], is_same=is_same, is_outdated=is_outdated)] += 1
                if not is_outdated and (keeps_all or not is_same):
                    kept[index] = value
                if not (is_same or is_outdated):
                    revision.days.add(day)
            if kept != list(NO_DATA):
                self._keep(revision, (code, day, series), kept, file.rank)
        return revision

    def _keep(self, revision: Revision, key: tuple[str, date, str], hours: Day, file_rank: Rank) -> None:
        """Add a zone's hours of one day and series to a revision, and to the versions."""
        code, day, series = key
        reading = unsaved(Reading, zone=self._zones.get(code), date=day, series=series, hundredths=hours)
        revision.readings.append(reading)
        self._history[key].append((hours, file_rank))


def held_revisions(change: DataChange) -> dict[DataImport, Revision]:
    """Give what each import of a data change would add to the values that are stored now."""
    files = {}
    for record in change.imports.order_by("pk"):
        rows = change.values[record.digest]
        values = {(code, date.fromisoformat(day), Series(series)): hours for code, day, series, hours in rows}
        files[record] = MarketFile(record.name, record.format, record.created_at, record.is_pre_dispatch, values)
    versions = Versions(list(files.values()), tables_stand=all(record.imported_by == FETCHER.name for record in files))
    return {record: versions.add(file) for record, file in files.items()}


def _outcome(current: int | None, *, is_same: bool, is_outdated: bool) -> str:
    """Name the count that an imported value goes in, given the value in force for its hour."""
    if is_same:
        return "unchanged"
    if is_outdated:
        return "outdated"
    return "new" if current is None else "revised"
