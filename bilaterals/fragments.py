"""Putting days of contracts on the schedule."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Max

from bilaterals.models import ContractDay, PriceCursor
from bilaterals.rules.submissions import window_ends_at
from settlement.models import Reading
from tra_portal import clock
from tra_portal.database import locks
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar


@needs(Need.TRANSACTION)
def lock_days(*, shared: bool = False) -> None:
    """Take the lock on the days of contracts. Settling has it alone, and whatever changes a day's inputs shares it."""
    locks.hold("contract days", shared=shared)


@needs(Need.TRANSACTION)
def plan_days(days: Iterable[date]) -> None:
    """Schedule each of these days to be settled when its window ends, unless it already is."""
    lock_days(shared=True)
    calendar = business_calendar()
    new_days = [ContractDay(date=day, due_at=window_ends_at(day, calendar)) for day in sorted(set(days))]
    ContractDay.objects.bulk_create(new_days, ignore_conflicts=True)
    if not PriceCursor.objects.exists():
        last_id = Reading.objects.aggregate(last=Max("pk"))["last"] or 0
        PriceCursor.objects.bulk_create([PriceCursor(1, last_id, clock.now())], ignore_conflicts=True)


@needs(Need.TRANSACTION)
def settle_again(days: Iterable[date]) -> None:
    """Have those of these days that are settled be settled again, because something that they rest on has changed.

    It waits for any day that is being settled now, and no other is settled until the change is committed.
    """
    lock_days(shared=True)
    locked = ContractDay.objects.filter(date__in=set(days)).order_by("date").select_for_update(no_key=True)
    ContractDay.objects.filter(pk__in=list(locked.values_list("pk", flat=True)), due_at=None).update(due_at=clock.now())
