"""Counts requests in Redis, a minute at a time. While Redis is unavailable, nothing is counted or refused."""

from typing import Any

from django.conf import settings

from tra_portal.actors import Actor
from tra_portal.monitoring import counters
from tra_portal.rules.refusals import TooMany

# Gives the seconds to wait, or 0. A script, because every bid pays for each command that is sent.
_COUNT = """
    local requests = redis.call('INCR', KEYS[1])
    if requests == 1 then redis.call('EXPIRE', KEYS[1], 60) end
    return requests > tonumber(ARGV[1]) and redis.call('TTL', KEYS[1]) + 1 or 0
"""


def count(actor: Actor) -> None:
    """Count one of an actor's requests, and raise TooMany if it is over the minute's limit.

    Counts are kept by channel, and by participant, or else by user, or else by address.
    """
    if not (limit := settings.REQUESTS_A_MINUTE):
        return
    requester = f"participant {actor.participant_id}" if actor.participant_id else actor.user_id or actor.address
    wait_seconds: Any = counters.ask(
        lambda redis: redis.eval(_COUNT, 1, f"tra:requests:{actor.channel}:{requester}", limit)
    )
    if wait_seconds:
        raise TooMany(f"The limit is {limit:,} requests a minute.", wait_seconds=wait_seconds)
