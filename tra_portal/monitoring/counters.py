"""Redis, for counts that all processes share and that nothing waits for."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

Answer = TypeVar("Answer")

PATIENCE_SECONDS = 0.2
REST_SECONDS = 10  # After a failure, so that a Redis that hangs does not slow every bid.


@dataclass
class _Link:
    """A Redis client, and the time until which it is left alone after a failure."""

    redis: Redis
    resting_until: float = 0


def ask(commands: Callable[[Redis], Answer]) -> Answer | None:
    """Run commands on Redis and give their answer, or None while Redis is unavailable."""
    if not settings.REDIS_URL:
        return None
    now = time.monotonic()
    link = _link(settings.REDIS_URL)
    if now < link.resting_until:
        return None
    try:
        return commands(link.redis)
    except RedisError:
        link.resting_until = time.monotonic() + REST_SECONDS
        return None


@cache
def _link(url: str) -> _Link:
    """Give this process's link to the Redis at a URL. It waits only briefly, and never retries."""
    timeouts = {"socket_timeout": PATIENCE_SECONDS, "socket_connect_timeout": PATIENCE_SECONDS}
    return _Link(Redis.from_url(url, retry=Retry(NoBackoff(), 0), **timeouts))
