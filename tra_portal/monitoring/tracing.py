"""The request or scheduled step in hand, so that every line that it logs can be found by one id."""

import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

_ID = re.compile(r"[\w-]{8,64}", re.ASCII)


@dataclass(slots=True)
class Trace:
    """The id of one request or step, whether it is a bid, and when it began."""

    id: str
    is_bid: bool = False
    started_at: float = field(default_factory=time.perf_counter)


_current: ContextVar[Trace | None] = ContextVar("trace", default=None)


@contextmanager
def traced(given_id: str = "") -> Iterator[Trace]:
    """Give the block a trace, whose id goes on every line that it logs.

    A proxy's or a client's own id is kept, if it is fit for a log.
    """
    trace = Trace(given_id if _ID.fullmatch(given_id) else secrets.token_hex(8))
    token = _current.set(trace)
    try:
        yield trace
    finally:
        _current.reset(token)


def current_id() -> str | None:
    """Give the id of the request or step in hand, if there is one."""
    return trace.id if (trace := _current.get()) else None


def mark_as_bid() -> None:
    """Mark the request in hand as a bid, so that its time counts among the bids'."""
    if trace := _current.get():
        trace.is_bid = True
