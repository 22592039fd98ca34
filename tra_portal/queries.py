"""Reads that every app shares: business days, the operator's details, alerts, the portal's health and its downtime."""

import json
from datetime import date, datetime, timedelta
from functools import lru_cache

from django.db.models import QuerySet

from tra_portal import clock
from tra_portal.database.prepared import fetch, prepared
from tra_portal.models import Alert, Holiday, OperatorDetails, Pulse, User
from tra_portal.models.health import Downtime, ShortBreak
from tra_portal.rules.market_time import BusinessCalendar, end_of
from tra_portal.rules.periods import Period

LONGEST_SILENCE = timedelta(minutes=1)  # A shorter one is downtime only in a window's last two hours.
SHORTEST_BREAK = timedelta(seconds=10)
_HOLIDAYS = f"SELECT coalesce(json_agg(date), '[]')::text FROM {Holiday._meta.db_table}"


def business_calendar() -> BusinessCalendar:
    """Give the calendar of business days, with every holiday on record."""
    [(holidays,)] = fetch(_HOLIDAYS)
    return _calendar_with(holidays)


@lru_cache(maxsize=1)
def _calendar_with(holidays: str) -> BusinessCalendar:
    """Make the calendar that has a JSON list of holidays. There is a century of them, and they seldom change."""
    return BusinessCalendar(frozenset(map(date.fromisoformat, json.loads(holidays))))


def operator_details() -> OperatorDetails | None:
    """Give the operator's name, address and bank account as they now stand, or None until they are entered."""
    return next(iter(_latest_details()), None)


@prepared
def _latest_details() -> QuerySet[OperatorDetails]:
    return OperatorDetails.objects.order_by("-pk")[:1]


def how_to_reach_the_operator() -> str:
    """Give a sentence with the operator's name and contact, or nothing until they are entered."""
    details = operator_details()
    return f"{details.name} is at {details.contact}." if details else ""


def open_alerts() -> QuerySet[Alert]:
    """Give the alerts that are not closed, newest first."""
    return Alert.objects.filter(closed_at=None).order_by("-raised_at", "-pk")


def business_days_on(count: int) -> datetime:
    """Give the instant at which the business day that is `count` business days after today ends."""
    return end_of(business_calendar().add(clock.today(), count))


def is_recent(pulse: Pulse) -> bool:
    """Say whether a pulse is less than a minute old in real time, so that its part counts as running."""
    return clock.real_now() - pulse.real_at < LONGEST_SILENCE


def health() -> list[tuple[Pulse, bool]]:
    """Give each part's last pulse, which is unsaved if there has been none, and whether the part is running."""
    pulses = Pulse.objects.in_bulk()
    return [(pulses.get(part, Pulse(part=part)), part in pulses and is_recent(pulses[part])) for part in Pulse.Part]


def downtime_during(period: Period) -> list[Period]:
    """Give the downtime that overlaps a period: what is on record, and any silence of the web server not yet ended."""
    web = Pulse.objects.filter(part=Pulse.Part.WEB).first()  # First, since a pulse moves its silence to the record.
    recorded = Downtime.objects.filter(starts_at__lt=period.ends_at, ends_at__gt=period.starts_at)
    periods = [Period(downtime.starts_at, downtime.ends_at) for downtime in recorded]
    if web and web.at < period.ends_at and not is_recent(web):
        periods.append(Period(web.at, period.ends_at))
    return periods


def short_breaks() -> list[Period]:
    """Give the breaks of under a minute that are not yet weighed, and any such silence that has not ended.

    Read these before `downtime_during`: a silence becomes a short break, and then downtime, in that order.
    """
    web = Pulse.objects.filter(part=Pulse.Part.WEB).first()
    breaks = [short_break.period for short_break in ShortBreak.objects.all()]
    if web and (silence := clock.real_now() - web.real_at) >= SHORTEST_BREAK:
        now = clock.now()
        breaks.append(Period(now - silence, now))
    return breaks


def addresses_of(users: QuerySet[User]) -> list[str]:
    """Give the e-mail addresses of those users who have one, and have access."""
    return list(reachable(users).values_list("email", flat=True))


def reachable(users: QuerySet[User]) -> QuerySet[User]:
    """Narrow users to those who have an e-mail address, and have access."""
    return users.filter(is_active=True).exclude(email="")
