"""Answers a batch of the API's bids. The front calls `answer_batch` with those that came during the batch before.

Each request first goes through Django as any other does, as far as its view, which only reads it. The bids are then
placed together. One that the market's rules refuse is handed back, so that `Bids` alone words and audits that.
"""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse
from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.bid_batches import Busy, SentBids, submit_together
from auctions.api.bids import BID_METHODS, PORTFOLIO_METHODS, Bids, portfolio_response, receipt_response
from auctions.api.sent_bids import entries_in, entry_in
from auctions.fragments.bid_checks import Submission
from auctions.rules.bids import BidEntry
from deposits.api.authentication import find_keys, participant_of
from tra_portal.actions.idempotency import Attempt, run_new_attempts
from tra_portal.api.retries import answer_text, idempotency_key, request_text
from tra_portal.database import is_unavailable
from tra_portal.middleware import PendingResponse, log_answer
from tra_portal.monitoring.tracing import mark_as_bid
from tra_portal.rules.refusals import Refusal
from tra_portal.serving.answers import Answer, Environ, answer_of
from tra_portal.serving.batches import Outcome, Retry

logger = logging.getLogger(__name__)


@dataclass(slots=True)
class _Work:
    """A request that has been let in and read, and what has come of it so far."""

    request: Request
    round_id: int
    sent: SentBids
    attempt: Attempt | None
    respond: Callable[[Submission], Response]
    result: Response | Retry | Exception = Retry.ALONE


class _Pending(PendingResponse):
    """The response of a request whose bids are left for the batch. It has no work if they could not be read."""

    work: _Work | None = None


class _ReadBids(Bids):
    """Lets in and reads a submission as `Bids` does, and leaves it for the batch to place."""

    def create(self, request: Request, id: int) -> Any:
        return self._pending(lambda: entries_in(request.data), portfolio_response)

    def update(self, request: Request, id: int, path: str) -> Any:
        return self._pending(lambda: [entry_in(path, request.data, "")], receipt_response)

    def _pending(self, read: Callable[[], Sequence[BidEntry]], respond: Callable[[Submission], Response]) -> _Pending:
        self.refuse_unknown_parameters()
        mark_as_bid()
        request = self.request
        key = idempotency_key(request)
        attempt = None if key is None else Attempt(self.actor, key, request_text(request))
        pending = _Pending(content_type=request.accepted_renderer.media_type)
        with suppress(Refusal):
            sent = SentBids(self.actor, participant_of(request).pk, read())
            pending.work = _Work(request, self.kwargs["id"], sent, attempt, respond)
        return pending


# The routes' other methods never come in a batch. They are named so that the Allow header is the usual one.
urlpatterns = [
    path("api/v1/rounds/<int:id>/bids/", _ReadBids.as_view(PORTFOLIO_METHODS)),
    path("api/v1/rounds/<int:id>/bids/<str:path>/", _ReadBids.as_view(BID_METHODS)),
]


def answer_batch(django: WSGIHandler, environs: Sequence[Environ]) -> list[Outcome]:
    """Give each request's answer, or how it is to be tried again, or the exception that it met."""
    find_keys(environs)
    requests = [WSGIRequest(environ) for environ in environs]
    responses: list[Any] = []
    work_by_round = defaultdict(list)
    for request in requests:
        request.urlconf = __name__
        responses.append(response := django.get_response(request))
        if isinstance(response, _Pending) and response.work:
            work_by_round[response.work.round_id].append(response.work)
    for round_id, batch in work_by_round.items():
        _place(round_id, batch)
    return list(map(_outcome, requests, responses))


def _place(round_id: int, batch: Sequence[_Work]) -> None:
    """Place one round's bids in one transaction, with the answers to their idempotency keys, and note each result."""

    def submit(new_attempts: set[Attempt]) -> dict[Attempt, str]:
        taken = [work for work in batch if work.attempt is None or work.attempt in new_attempts]
        outcomes = submit_together(round_id=round_id, batch=[work.sent for work in taken])
        answers = {}
        for work, outcome in zip(taken, outcomes, strict=True):
            if isinstance(outcome, Busy):
                work.result = Retry.IN_A_BATCH
            elif isinstance(outcome, Submission):
                work.result = response = work.respond(outcome)
                if work.attempt:
                    answers[work.attempt] = answer_text(response)
        return answers

    try:
        run_new_attempts(attempts=[work.attempt for work in batch if work.attempt], work=submit)
    except Exception as fault:
        is_in_doubt = is_unavailable(fault)  # The commit may have gone through.
        if not is_in_doubt and not isinstance(fault, Refusal):
            logger.exception("A batch of bids was rolled back. Each is tried alone.")
        for work in batch:
            work.result = fault if is_in_doubt else Retry.ALONE


def _outcome(request: WSGIRequest, response: HttpResponse) -> Outcome:
    """Give a request's outcome, once its bids have been placed or passed over."""
    if not isinstance(response, _Pending):
        return answer_of(response)
    if response.work is None:
        return Retry.ALONE
    if not isinstance(result := response.work.result, Response):
        return result
    try:
        return _finished(request, response, response.work.request, result)
    except Exception as fault:  # The others' bids are committed, and are owed their receipts.
        return fault


def _finished(request: WSGIRequest, pending: _Pending, api_request: Request, result: Response) -> Answer:
    """Make and log the answer to placed bids: their receipts, under the headers that the middleware gave."""
    pending.content = api_request.accepted_renderer.render(result.data, api_request.accepted_media_type)
    pending["Content-Length"] = len(pending.content)
    pending["ETag"] = result["ETag"]
    log_answer(request, pending.trace, pending.status_code)
    return answer_of(pending)
