"""How long bids and other requests take. Each process adds its counts to Redis, so any one can report for all."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

from redis import Redis

from tra_portal.monitoring import counters

BOUNDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)  # In seconds.
_KEY = "tra:timings"
_SUM = "sum"


@dataclass
class Histogram:
    """How many requests fell in each band of duration, and the seconds that they took in all."""

    counts: list[int] = field(default_factory=lambda: [0] * (len(BOUNDS) + 1))  # Up to each bound, then beyond.
    seconds: float = 0


_unshared: defaultdict[str, float] = defaultdict(float)
_lock = Lock()


def record(kind: str, status: int, seconds: float) -> None:
    """Count one request's duration in this process, under its kind and class of status."""
    series = f"{kind} {status // 100}xx"
    with _lock:
        _unshared[f"{series} {bisect_left(BOUNDS, seconds)}"] += 1
        _unshared[f"{series} {_SUM}"] += seconds


def share() -> None:
    """Move this process's counts to Redis. Counts that Redis does not take are dropped."""
    with _lock:
        amounts = dict(_unshared)
        _unshared.clear()

    def add(redis: Redis) -> None:
        commands = redis.pipeline()
        for name, amount in amounts.items():
            commands.hincrbyfloat(_KEY, name, amount)
        commands.execute()

    if amounts:
        counters.ask(add)


def histograms() -> dict[tuple[str, str], Histogram] | None:
    """Give all processes' timings by kind and class of status, or None while Redis is unavailable."""
    share()
    stored: Any = counters.ask(lambda redis: redis.hgetall(_KEY))
    if stored is None:
        return None
    by_series: defaultdict[tuple[str, str], Histogram] = defaultdict(Histogram)
    for name, amount in sorted(stored.items()):
        kind, status, bucket = name.decode().split()
        if bucket == _SUM:
            by_series[kind, status].seconds = float(amount)
        else:
            by_series[kind, status].counts[int(bucket)] = int(float(amount))
    return by_series
