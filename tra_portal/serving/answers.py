"""A response held whole, so that no thread waits while a client reads it."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpRequest, HttpResponse

from tra_portal.middleware import Handler, trace_request
from tra_portal.monitoring.tracing import mark_as_bid
from tra_portal.rules.refusals import Refusal
from tra_portal.views.errors import refusal_response, server_error

logger = logging.getLogger(__name__)

Environ = dict[str, Any]
Headers = list[tuple[str, str]]
Application = Callable[..., Iterable[bytes]]

# Between the front and the back. No client can set the first or see the second.
CLIENT_HEADER = "x-lane-client"
FILE_HEADER = "x-lane-file"


@dataclass(slots=True)
class Answer:
    """A status, headers, and a body that is either in memory or in a file."""

    status: int = 500
    headers: Headers = field(default_factory=list)
    body: bytes = b""
    file: str = ""

    def start_response(self, status: str, headers: Headers, exc_info: object = None) -> None:
        """Take the status and headers from a WSGI application."""
        self.status = int(status[:3])
        self.headers = headers


def answer_from(application: Application, environ: Environ) -> Answer:
    """Run a WSGI application whose response is small enough to hold in memory."""
    answer = Answer()
    pieces = application(environ, answer.start_response)
    try:
        answer.body = b"".join(pieces)
    finally:
        pieces.close()  # type: ignore[attr-defined]
    return answer


def answer_of(response: HttpResponse) -> Answer:
    """Copy a response that was made outside Django's handler."""
    return Answer(response.status_code, list(response.items()), response.content)


def refusal_answer(environ: Environ, refusal: Refusal) -> Answer:
    """Refuse a request that no view will see, in the usual shape. It is logged and counted like any other."""
    return _logged_answer(environ, lambda request: refusal_response(request, refusal))


def failed_bid_answer(environ: Environ) -> Answer:
    """Answer and log a bid whose batch failed with the exception that is being handled."""

    def fail(request: HttpRequest) -> HttpResponse:
        mark_as_bid()
        logger.exception("A bid's batch failed.")
        return server_error(request)

    return _logged_answer(environ, fail)


def _logged_answer(environ: Environ, respond: Handler) -> Answer:
    """Answer a request without reading its body, or its Content-Type, which may be the very thing at fault."""
    return answer_of(trace_request(respond)(WSGIRequest(environ | {"CONTENT_TYPE": ""})))
