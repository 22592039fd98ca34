"""Gathers the API's plain bids into batches, so that the more of them there are, the less each one costs.

Nothing waits for a batch to fill: it is whatever came while the one before was being answered.
"""

import asyncio
import heapq
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import Enum, auto
from io import BytesIO

from django.db import close_old_connections

from tra_portal.serving.answers import Answer, Environ, failed_bid_answer
from tra_portal.serving.queues import LaneQueue
from tra_portal.serving.rate_limits import COUNTED

MOST_REQUESTS = 64
MOST_BYTES = 2**18  # About ten full portfolios.
PAUSES_SECONDS = (0, 0.005, 0.02, 0.05)  # Before each further try, while another process's batch may hold its lock.

_PLAIN_JSON = re.compile(r"application/json(; ?charset=(?i:utf-8))?")
_ADDRESSES = {
    "POST": re.compile(r"/api/v1/rounds/[0-9]{1,18}/bids/"),
    "PUT": re.compile(r"/api/v1/rounds/[0-9]{1,18}/bids/[A-Za-z0-9-]+/"),
}


class Retry(Enum):
    """How to try again a request with which a batch did nothing."""

    IN_A_BATCH = auto()
    ALONE = auto()


Outcome = Answer | Retry | Exception


def is_plain_bid(environ: Environ) -> bool:
    """Say whether a request can go in a batch: a bid or portfolio in short JSON, with no parameter or condition."""
    address = _ADDRESSES.get(environ["REQUEST_METHOD"])
    return bool(
        address
        and address.fullmatch(environ["PATH_INFO"])
        and _PLAIN_JSON.fullmatch(environ.get("CONTENT_TYPE", ""))
        and isinstance(environ["wsgi.input"], BytesIO)
        and not environ["QUERY_STRING"]
        and "HTTP_IF_MATCH" not in environ
        and "HTTP_IF_NONE_MATCH" not in environ
    )


@dataclass(slots=True, order=True)
class _Waiting:
    """A request in the queue, and where its outcome is awaited. They sort by when they were received."""

    received_at: float
    environ: Environ = field(compare=False)
    outcome: asyncio.Future[Answer | Retry] = field(compare=False)

    def settle(self, outcome: Outcome) -> None:
        """Give the outcome to whoever awaits it."""
        if self.outcome.cancelled():
            return
        if isinstance(outcome, Exception):
            self.outcome.set_exception(outcome)
        else:
            self.outcome.set_result(outcome)


class BatchQueue:
    """Answers requests a batch at a time, on one thread. Those that no batch answers are queued in `alone`."""

    def __init__(self, respond: Callable[[Sequence[Environ]], list[Outcome]], alone: LaneQueue) -> None:
        self._respond = respond
        self._alone = alone
        self._thread = ThreadPoolExecutor(1, "batches")
        self._waiting: list[_Waiting] = []  # A heap.
        self._answering: asyncio.Task[None] | None = None

    async def answer(self, environ: Environ, received_at: float) -> Answer:
        """Wait for a request's batch, and give its answer. It goes before all that were received after it.

        One that fails is not tried again: its commit may have gone through, and after the close it would be refused.
        """
        counted = environ | {COUNTED: True}
        try:
            outcome = await self._try(environ, received_at)
            for pause in PAUSES_SECONDS:
                if outcome is Retry.IN_A_BATCH:
                    await asyncio.sleep(pause)
                    outcome = await self._try(counted, received_at)
        except Exception:
            return failed_bid_answer(environ)
        return outcome if isinstance(outcome, Answer) else await self._alone.answer(_unread(counted))

    def _try(self, environ: Environ, received_at: float) -> asyncio.Future[Answer | Retry]:
        """Queue a request for a batch, and give the future of its outcome."""
        request = _Waiting(received_at, _unread(environ), asyncio.get_running_loop().create_future())
        heapq.heappush(self._waiting, request)
        if self._answering is None or self._answering.done():
            self._answering = asyncio.create_task(self._answer_all())
        return request.outcome

    async def _answer_all(self) -> None:
        """Run batches until nothing is waiting."""
        while batch := self._next_batch():
            outcomes = await asyncio.get_running_loop().run_in_executor(self._thread, self._outcomes_of, batch)
            for request, outcome in zip(batch, outcomes, strict=True):
                request.settle(outcome)
            await asyncio.sleep(0)  # Those that are answered end their turns,
            await asyncio.sleep(0)  # and those that waited for them join the next batch.

    def _next_batch(self) -> list[_Waiting]:
        """Take the requests that have waited longest, as many as a batch holds."""
        batch: list[_Waiting] = []
        size = 0
        while self._waiting and len(batch) < MOST_REQUESTS and size < MOST_BYTES:
            batch.append(heapq.heappop(self._waiting))
            size += len(batch[-1].environ["wsgi.input"].getvalue())
        return batch

    def _outcomes_of(self, batch: Sequence[_Waiting]) -> Sequence[Outcome]:
        """Answer a batch on its thread. If that fails, so does each of its requests."""
        try:
            close_old_connections()
            return self._respond([request.environ for request in batch])
        except Exception as fault:
            return [fault] * len(batch)


def _unread(environ: Environ) -> Environ:
    """Copy a request with its body unread, since each try reads it."""
    return environ | {"wsgi.input": BytesIO(environ["wsgi.input"].getvalue())}
