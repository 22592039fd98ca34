"""A lane's queue in one of the front's processes."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from tra_portal.rules.refusals import Unavailable
from tra_portal.serving.answers import Answer, Environ
from tra_portal.serving.lanes import Lane

STALLED_SECONDS = 30
_BUSY = "The portal has too many requests of this kind, and did nothing with this one. Bids are not affected."


class LaneQueue:
    """Answers a lane's requests in the order of their arrival, on threads that last as long as the process."""

    def __init__(self, lane: Lane, respond: Callable[[Environ], Answer]) -> None:
        self._lane = lane
        self._respond = respond
        self._threads = ThreadPoolExecutor(lane.threads * max(1, lane.processes), lane.name)
        self._waiting = 0
        self._moved_at = time.monotonic()

    @property
    def is_stalled(self) -> bool:
        """Whether requests have been waiting for a long time, with none answered."""
        return self._waiting > 0 and time.monotonic() - self._moved_at > STALLED_SECONDS

    async def answer(self, environ: Environ) -> Answer:
        """Wait for a turn, and give the answer. Raises Unavailable if the queue is too long or too slow."""
        if self._lane.most_waiting is not None and self._waiting >= self._lane.most_waiting:
            raise Unavailable(_BUSY)
        if not self._waiting:
            self._moved_at = time.monotonic()
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(
                self._threads, self._respond_unless_late, environ, time.monotonic()
            )
        finally:
            self._waiting -= 1
            self._moved_at = time.monotonic()

    def _respond_unless_late(self, environ: Environ, queued_at: float) -> Answer:
        """Answer a request whose turn has come, or refuse it if it has waited longer than its lane allows."""
        patience = self._lane.patience_seconds
        if patience is not None and time.monotonic() - queued_at > patience:
            raise Unavailable(_BUSY)
        return self._respond(environ)
