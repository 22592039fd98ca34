"""Importing meter readings, locational prices and uplift rates, and noticing revised prices in the market data."""

from django.db import transaction
from django.db.models import Max

from bilaterals.formats.values import read_values
from bilaterals.fragments import settle_again
from bilaterals.models import DataFile, DayValues, PriceCursor
from bilaterals.queries.values import latest_values
from bilaterals.rules.terms import Series
from settlement.models import Reading
from settlement.rules.series import Series as MarketSeries
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.inserts import insert
from tra_portal.fragments.audit import audit
from tra_portal.rules.roles import FINANCE


@transaction.atomic
def import_values(*, actor: Actor, series: str, name: str, data: bytes) -> tuple[DataFile, list[str]]:
    """Import a table of one series, and give its record with any warnings.

    It revises the hours or intervals that it has, and leaves the others. Days that are settled are settled again.
    """
    actor.must_be(FINANCE)
    given, warnings = read_values(Series(series), name, data)
    locks.hold("contract values")
    days = {day for _, day, _, _ in given}
    stored = latest_values(DayValues.objects.filter(series=series, date__in=days))
    changed = {}
    for key, values in given.items():
        earlier = stored.get(key, values)
        merged = [old if new is None else new for old, new in zip(earlier, values, strict=True)]
        if merged != stored.get(key):
            changed[key] = merged
    record = DataFile.objects.create(
        name=name[-255:],
        series=series,
        first_date=min(days),
        last_date=max(days),
        changed_count=len(changed),
        imported_at=clock.now(),
        imported_by=actor.name,
    )
    insert(
        DayValues(source=record, series=series, date=day, location_id=location_id, component=component, values=values)
        for (_, day, location_id, component), values in changed.items()
    )
    settle_again(day for _, day, _, _ in changed)
    audit(actor, "import_contract_values", f"Imported {record}: {record.get_series_display().lower()}")
    return record, warnings


@transaction.atomic
def notice_new_prices() -> None:
    """Have each settled day settled again if the market data has since had an Ontario or intertie price for it."""
    cursor = PriceCursor.objects.select_for_update().get()
    new = Reading.objects.filter(pk__gt=cursor.reading_id)
    cursor.reading_id = new.aggregate(last=Max("pk"))["last"] or cursor.reading_id
    cursor.at = clock.now()
    cursor.save()
    settle_again(new.filter(series__in=(MarketSeries.LMP, MarketSeries.ONTARIO)).values_list("date", flat=True))
