"""Counts requests in Redis, a minute at a time. While Redis is unavailable, nothing is counted or refused."""

import time
from dataclasses import dataclass
from threading import Lock
from typing import Any

from django.conf import settings

from tra_portal.actors import Actor
from tra_portal.monitoring import counters
from tra_portal.rules.refusals import TooMany

COUNTED = "tra.counted"  # In the environ of a request that a batch has counted and passed over.
UNTOLD_SHARE = 100  # A process may let a hundredth of a participant's limit through before it tells Redis again.

# Gives the minute's count, and the seconds that are left of it.
_COUNT = """
    local requests = redis.call('INCRBY', KEYS[1], ARGV[1])
    if requests == tonumber(ARGV[1]) then redis.call('EXPIRE', KEYS[1], 60) end
    return {requests, redis.call('TTL', KEYS[1])}
"""


@dataclass(slots=True)
class _Allowance:
    """The requests that this process may let through in the present minute without asking, and those that it has."""

    most: int
    ends_at: float
    used: int = 0


_allowances: dict[str, _Allowance] = {}
_lock = Lock()


def count(actor: Actor) -> None:
    """Count one of an actor's requests, and raise TooMany if it is over the minute's limit.

    Counts are kept by channel, and by participant, or else by user, or else by address.
    """
    if not (limit := settings.REQUESTS_A_MINUTE):
        return
    requester = f"participant {actor.participant_id}" if actor.participant_id else actor.user_id or actor.address
    key = f"tra:requests:{actor.channel}:{requester}"
    now = time.monotonic()
    if not (untold := _untold_requests(key, now)):
        return
    answer: Any = counters.ask(lambda redis: redis.eval(_COUNT, 1, key, untold))
    if answer is None:
        return
    requests, seconds_left = answer
    if requests > limit:
        raise TooMany(f"The limit is {limit:,} requests a minute.", wait_seconds=seconds_left + 1)
    if actor.participant_id:  # There are only so many of those, unlike addresses.
        _allowances.setdefault(key, _Allowance(min(limit // UNTOLD_SHARE, limit - requests), now + seconds_left))


def _untold_requests(key: str, now: float) -> int:
    """Give how many requests to add to the count in Redis now, which is 0 while the local allowance lasts."""
    with _lock:
        if (allowance := _allowances.get(key)) is None:
            return 1
        if now < allowance.ends_at and allowance.used < allowance.most:
            allowance.used += 1
            return 0
        del _allowances[key]
        return 1 + (allowance.used if now < allowance.ends_at else 0)
