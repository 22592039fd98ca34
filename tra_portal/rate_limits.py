"""Counts requests in Redis, a minute at a time. While Redis is away nothing is counted, and nothing is refused."""

import time
from dataclasses import dataclass
from functools import cache

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tra_portal.actors import Actor
from tra_portal.rules.refusals import TooMany

WINDOW_SECONDS = 60
PATIENCE_SECONDS = 0.2
REST_SECONDS = 10  # After a failure, so that a Redis that hangs does not slow every bid.


@dataclass
class _Counter:
    redis: Redis
    resting_until: float = 0


def count(actor: Actor) -> None:
    """By channel, and by participant, or else by user, or else by address."""
    if not (settings.REDIS_URL and settings.REQUESTS_A_MINUTE):
        return
    who = f"participant {actor.participant_id}" if actor.participant_id else actor.user_id or actor.address
    counter, name = _counter(settings.REDIS_URL), f"tra:requests:{actor.channel}:{who}"
    if time.monotonic() < counter.resting_until:
        return
    try:
        commands = counter.redis.pipeline()
        commands.set(name, 0, ex=WINDOW_SECONDS, nx=True)
        commands.incr(name)
        commands.ttl(name)
        _, requests, seconds_left = commands.execute()
    except RedisError:
        counter.resting_until = time.monotonic() + REST_SECONDS
        return
    if requests > settings.REQUESTS_A_MINUTE:
        raise TooMany(f"The limit is {settings.REQUESTS_A_MINUTE:,} requests a minute.", wait_seconds=seconds_left + 1)


@cache
def _counter(url: str) -> _Counter:
    timeouts = {"socket_timeout": PATIENCE_SECONDS, "socket_connect_timeout": PATIENCE_SECONDS}
    return _Counter(Redis.from_url(url, retry=Retry(NoBackoff(), 0), **timeouts))
