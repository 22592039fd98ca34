import time
from dataclasses import dataclass
from datetime import datetime

from auctions.models import Round
from tra_portal import schedule

PATIENCE_SECONDS = 10


@dataclass(frozen=True, slots=True)
class Event:
    at: datetime
    round: Round
    verb: str


def next_event(now: datetime) -> Event | None:
    ahead = Round.objects.filter(closes_at__gt=now).select_related("auction")[:10]
    events = (
        Event(round.opens_at, round, "opens") if round.opens_at > now else Event(round.closes_at, round, "closes")
        for round in ahead
    )
    return min(events, key=lambda event: event.at, default=None)


def wait_for_the_worker() -> bool:
    """Whether all that is due was done within a few seconds."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (caught_up := schedule.is_caught_up()) and time.monotonic() < deadline:
        time.sleep(0.2)
    return caught_up
