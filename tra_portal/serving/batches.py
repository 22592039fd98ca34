"""Gathers the API's plain bids into batches, so that the more of them there are, the less each one costs.

Nothing waits for a batch to fill: it is whatever came while the one before was being answered.
"""

import asyncio
import logging
import re
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum, auto
from io import BytesIO

from django.db import close_old_connections

from tra_portal.serving.answers import Answer, Environ, failure_answer
from tra_portal.serving.queues import LaneQueue
from tra_portal.serving.rate_limits import COUNTED

logger = logging.getLogger(__name__)

MOST_REQUESTS = 64
MOST_BYTES = 2**18  # About ten full portfolios.
MOST_TRIES = 3

_ADDRESSES = {
    "POST": re.compile(r"/api/v1/rounds/[0-9]{1,18}/bids/"),
    "PUT": re.compile(r"/api/v1/rounds/[0-9]{1,18}/bids/[A-Za-z0-9-]+/"),
}


class Retry(Enum):
    """How to try again a request with which a batch did nothing."""

    IN_A_BATCH = auto()
    ALONE = auto()


Outcome = Answer | Retry


def is_plain_bid(environ: Environ) -> bool:
    """Say whether a request can go in a batch: a bid or portfolio in short JSON, with no parameter or condition."""
    address = _ADDRESSES.get(environ["REQUEST_METHOD"])
    return bool(
        address
        and address.fullmatch(environ["PATH_INFO"])
        and environ.get("CONTENT_TYPE", "").startswith("application/json")
        and isinstance(environ["wsgi.input"], BytesIO)
        and not environ["QUERY_STRING"]
        and "HTTP_IF_MATCH" not in environ
        and "HTTP_IF_NONE_MATCH" not in environ
    )


@dataclass(slots=True)
class _Waiting:
    """A request in the queue, and where its outcome is awaited."""

    environ: Environ
    body: bytes
    outcome: asyncio.Future[Outcome]
    tries: int = 0

    def fresh_environ(self) -> Environ:
        """Give the request as it came, since a try reads its body. Only the first counts against the rate limit."""
        return self.environ | {"wsgi.input": BytesIO(self.body)} | ({COUNTED: True} if self.tries else {})


class BatchQueue:
    """Answers requests a batch at a time, on one thread. Those that no batch answers take their turn in `alone`."""

    def __init__(self, respond: Callable[[Sequence[Environ]], list[Outcome]], alone: LaneQueue) -> None:
        self._respond = respond
        self._alone = alone
        self._thread = ThreadPoolExecutor(1, "batches")
        self._waiting: deque[_Waiting] = deque()
        self._answering: asyncio.Task[None] | None = None

    async def answer(self, environ: Environ) -> Answer:
        """Wait for a request's batch, and give its answer."""
        request = _Waiting(environ, environ["wsgi.input"].getvalue(), asyncio.get_running_loop().create_future())
        self._waiting.append(request)
        if self._answering is None or self._answering.done():
            self._answering = asyncio.create_task(self._answer_all())
        outcome = await request.outcome
        return outcome if isinstance(outcome, Answer) else await self._alone.answer(request.fresh_environ())

    async def _answer_all(self) -> None:
        """Run batches until nothing is waiting. What is to be tried in another goes first in the next."""
        while batch := self._next_batch():
            outcomes = await asyncio.get_running_loop().run_in_executor(self._thread, self._outcomes_of, batch)
            again = []
            for request, outcome in zip(batch, outcomes, strict=True):
                request.tries += 1
                if outcome is Retry.IN_A_BATCH and request.tries < MOST_TRIES:
                    again.append(request)
                elif not request.outcome.cancelled():
                    request.outcome.set_result(outcome)
            self._waiting.extendleft(reversed(again))

    def _next_batch(self) -> list[_Waiting]:
        """Take the requests that have waited longest, as many as a batch holds."""
        batch: list[_Waiting] = []
        size = 0
        while self._waiting and len(batch) < MOST_REQUESTS and size < MOST_BYTES:
            batch.append(self._waiting.popleft())
            size += len(batch[-1].body)
        return batch

    def _outcomes_of(self, batch: Sequence[_Waiting]) -> list[Outcome]:
        """Answer a batch on its thread. If that fails, so does each of its requests.

        None is tried again. A commit that was lost may have gone through, and after the close would be called refused.
        """
        try:
            close_old_connections()
            return self._respond([request.fresh_environ() for request in batch])
        except Exception:
            logger.exception("A batch could not be answered.")
            return [failure_answer(request.fresh_environ()) for request in batch]
