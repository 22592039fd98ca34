"""Numbers the revisions of the calendar's events, since a calendar program ignores a change with no higher number."""

from collections.abc import Sequence

from django.db import transaction

from auctions.queries.calendar import CalendarEvent
from reports.models import EventRevision
from tra_portal.database import locks


def number_revisions(events: Sequence[CalendarEvent]) -> dict[str, int]:
    """Give each event's SEQUENCE by its key. It starts at 0, and rises whenever the event has moved or is cancelled."""
    states = {event.key: _state_of(event) for event in events}
    known = EventRevision.objects.in_bulk(states, field_name="key")
    if any(key not in known or known[key].state != state for key, state in states.items()):
        known = _save_revisions(states)
    return {key: revision.sequence for key, revision in known.items()}


@transaction.atomic
def _save_revisions(states: dict[str, str]) -> dict[str, EventRevision]:
    """Save the state of each event that is new or has changed, with its next number. Give all the revisions by key."""
    locks.hold("event-revisions")
    known = EventRevision.objects.in_bulk(states, field_name="key")
    changed = [
        EventRevision(key=key, state=state, sequence=known[key].sequence + 1 if key in known else 0)
        for key, state in states.items()
        if key not in known or known[key].state != state
    ]
    EventRevision.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["key"], update_fields=["state", "sequence"]
    )
    return known | {revision.key: revision for revision in changed}


def _state_of(event: CalendarEvent) -> str:
    """Give an event's time, and whether it is cancelled, as text to compare with its last revision's."""
    window = event.window
    when = f"{window.starts_at.timestamp():.0f} to {window.ends_at.timestamp():.0f}" if window else str(event.date)
    return f"{when}, cancelled" if event.is_cancelled else when
