"""Telling holders when an outage or a suspension stops their paths' payouts, or no longer does."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, datetime

from django.db.models import QuerySet
from django.urls import reverse

from deposits.fragments.notices import notify_each
from deposits.models.notices import Notice
from settlement.models import Holding, Interruption
from settlement.queries.stoppages import Stopped, less, stopped_hours
from settlement.rules.payouts import HOUR
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import end_of, market_date, month_end, show_instant, start_of
from tra_portal.rules.periods import Period, joined

MAX_PERIODS_NAMED = 10


@needs(Need.BOOKS)
@contextmanager
def holders_told(days: Collection[date], cause: str) -> Iterator[None]:
    """Tell holders of each hour of these days in which the block stops their rights' payouts, or restores them."""
    if not days:
        yield
        return
    before = stopped_hours(min(days), max(days))
    yield
    after = stopped_hours(min(days), max(days))
    _notify_holders(less(after, before), cause, is_stopped=True)
    _notify_holders(less(before, after), cause, is_stopped=False)


@needs(Need.BOOKS)
def tell_new_holder(participant_id: int, rights: Collection[tuple[int, date]]) -> None:
    """Tell a participant of outages and suspensions on record for the rights that it gets, each a path id and month."""
    if not rights:
        return
    first = min(month for _, month in rights)
    last = month_end(max(month for _, month in rights))
    for interruption in _in_force_between(start_of(first), end_of(last)):
        period = Period(interruption.starts_at - HOUR, interruption.ends_at + HOUR)
        stopped = {
            (path, month): {at for at in hours if period.starts_at < at < period.ends_at}
            for (path, month), hours in stopped_hours(
                market_date(interruption.starts_at), market_date(interruption.ends_at)
            ).items()
            if (path.pk, month) in rights and interruption.zone_id in (None, path.zone_id)
        }
        _notify_holders(stopped, interruption.cause, is_stopped=True, only=participant_id)


@prepared
def _in_force_between(start: datetime, end: datetime) -> QuerySet[Interruption]:
    return Interruption.objects.filter(cancelled_at=None, is_held=False, starts_at__lt=end, ends_at__gt=start)


def _notify_holders(stopped: Stopped, cause: str, *, is_stopped: bool, only: int | None = None) -> None:
    """Send each holder of these paths and months, or `only` one, a notice with its own hours."""
    if not any(stopped.values()):
        return
    holdings = Holding.objects.filter(path__in={path for path, _ in stopped}, month__in={month for _, month in stopped})
    by_id = {(path.pk, month): (path.name, hours) for (path, month), hours in stopped.items() if hours}
    by_holder: defaultdict[int, defaultdict[str, set[datetime]]] = defaultdict(lambda: defaultdict(set))
    for participant_id, path_id, month in holdings.values_list("participant", "path", "month"):
        if (path_id, month) in by_id and only in (None, participant_id):
            name, hours = by_id[path_id, month]
            by_holder[participant_id][name] |= hours
    verb = "pays nothing" if is_stopped else "pays again"
    texts = {
        participant_id: " ".join([*(f"{name} {verb} {_in_words(paths[name])}." for name in sorted(paths)), cause])
        for participant_id, paths in by_holder.items()
    }
    subject = f"Some of your rights {'pay nothing for a time' if is_stopped else 'pay after all'}"
    notify_each(texts, Notice.Kind.HOLDING, subject=subject, url=reverse("holdings"))


def _in_words(hours: Collection[datetime]) -> str:
    """Say how many hours these are and when, as in "for 3 hours: Tue 5 Jan 2027, 02:00 EST to ..."."""
    periods = joined(Period(at, at + HOUR) for at in hours)
    named = [f"{show_instant(period.starts_at)} to {show_instant(period.ends_at)}" for period in periods]
    more = f"; and {len(named) - MAX_PERIODS_NAMED} more" if len(named) > MAX_PERIODS_NAMED else ""
    return f"for {len(hours):,} hour{'s' if len(hours) > 1 else ''}: {'; '.join(named[:MAX_PERIODS_NAMED])}{more}"
