"""The RSGI application that owns the portal's port."""

import asyncio
import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from granian.rsgi import HTTPProtocol, Scope

from tra_portal.rules.refusals import Refusal
from tra_portal.serving import lanes
from tra_portal.serving.answers import (
    Answer,
    Application,
    Environ,
    answer_from,
    answer_of,
    refusal_answer,
)
from tra_portal.serving.batches import BatchQueue, Outcome, is_plain_bid
from tra_portal.serving.queues import LaneQueue
from tra_portal.serving.receiving import Receiver, environ_of, may_hold_workbook
from tra_portal.serving.relay import relay
from tra_portal.serving.turns import Turns
from tra_portal.views.probes import HEALTH, READY, probe_response

READINESS_KEPT_SECONDS = 1
SPOOLED_FILE_SECONDS = 30  # By then the server has opened it, and can go on sending it without its name.


class Front:
    """Receives each request, has its lane answer it, and sends the answer."""

    def __init__(self, django: Application, answer_batch: Callable[[Sequence[Environ]], list[Outcome]]) -> None:
        self._sockets = Path(os.environ[lanes.SOCKETS_VARIABLE])
        self._receiver = Receiver()
        self._readiness: asyncio.Task[Answer] | None = None
        self._queues = {
            lane: LaneQueue(lane, partial(answer_from, django)) for lane in (lanes.BIDS, lanes.BID_FILES, lanes.PROBES)
        }
        for lane in lanes.BACK_LANES:
            self._queues[lane] = LaneQueue(lane, partial(relay, self._sockets / lane.name))
        self._turns = Turns()
        self._batches = BatchQueue(answer_batch, alone=self._queues[lanes.BIDS])

    async def __rsgi__(self, scope: Scope, protocol: HTTPProtocol) -> None:
        environ = environ_of(scope)
        try:
            answer = await self._answer(environ, protocol)
        except Refusal as refusal:
            answer = refusal_answer(environ, refusal)
        if not answer.file:
            protocol.response_bytes(answer.status, answer.headers, answer.body)
            return
        protocol.response_file(answer.status, answer.headers, answer.file)
        file = Path(answer.file)
        if file.parent == self._sockets / lanes.SPOOL_FOLDER:
            asyncio.get_running_loop().call_later(SPOOLED_FILE_SECONDS, partial(file.unlink, missing_ok=True))

    async def _answer(self, environ: Environ, protocol: HTTPProtocol) -> Answer:
        """Answer a probe, or else receive the request's body and wait for its lane's answer."""
        path = environ["PATH_INFO"]
        if path == HEALTH:
            return answer_of(probe_response([]))
        if path == READY and self._queues[lanes.PAGES].is_stalled:
            return answer_of(probe_response(["Pages, and so the desk, are not being answered."]))
        if path == READY:
            return await self._shared_readiness(environ)
        has_file = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")
        async with self._receiver.body(environ, protocol) as body:
            environ = environ | {"wsgi.input": body}
            lane = lanes.lane_for(
                environ["REQUEST_METHOD"],
                path,
                environ["QUERY_STRING"],
                has_file=has_file,
                is_slow_to_read=has_file and may_hold_workbook(body),
            )
            if lane in (lanes.BIDS, lanes.BID_FILES):
                return await self._answer_bid(environ, lane)
            return await self._queues[lane].answer(environ)

    async def _answer_bid(self, environ: Environ, lane: lanes.Lane) -> Answer:
        """Answer a change to bids after its sender's earlier ones: in a batch if it can go in one, else in its lane."""
        received_at = time.monotonic()
        async with self._turns.turn(environ):
            if is_plain_bid(environ):
                return await self._batches.answer(environ, received_at)
            return await self._queues[lane].answer(environ)

    async def _shared_readiness(self, environ: Environ) -> Answer:
        """Give all probes the answer of one check, so that any number of them costs the database one a second."""
        if self._readiness is None:
            self._readiness = asyncio.create_task(self._check_readiness(environ))
        return await asyncio.shield(self._readiness)

    async def _check_readiness(self, environ: Environ) -> Answer:
        """Have the probes' lane check readiness, and arrange for the answer to be forgotten a second later."""
        try:
            return await self._queues[lanes.PROBES].answer(environ)
        finally:
            asyncio.get_running_loop().call_later(READINESS_KEPT_SECONDS, setattr, self, "_readiness", None)
