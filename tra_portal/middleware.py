"""Middleware for every request: tracing, bounds on input, the client's address, refusals and security headers."""

import logging
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.template.response import SimpleTemplateResponse
from django.urls import resolve
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import parse_header_parameters

from tra_portal.fragments.audit import keeping_refusals
from tra_portal.monitoring import timings
from tra_portal.monitoring.tracing import Trace, traced
from tra_portal.rules.refusals import LengthRequired, Problem, Refusal, TooLarge
from tra_portal.views.errors import error_response, refusal_response

logger = logging.getLogger("tra_portal.requests")

Handler = Callable[[HttpRequest], HttpResponse]

MAX_ADDRESS_LENGTH = 4096
MAX_DISCARDED_BYTES = 64 * 2**20


class PendingResponse(HttpResponse):
    """Stands for a response whose work is left for a batch, and gathers the headers that the real one is to have."""

    trace: Trace


def trace_request(get_response: Handler) -> Handler:
    """Give each request an id, and time and log it. One that is left for a batch is logged once that answers it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with traced(request.META.get("HTTP_X_REQUEST_ID", "")) as trace:
            response = get_response(request)
            response["X-Request-ID"] = trace.id
            if isinstance(response, PendingResponse):
                response.trace = trace
            else:
                log_answer(request, trace, response.status_code)
        return response

    return middleware


def log_answer(request: HttpRequest, trace: Trace, status: int) -> None:
    """Count a request's time, and log it. The log has its route, not its URL, which can name a bid's path."""
    seconds = time.perf_counter() - trace.started_at
    timings.record("bid" if trace.is_bid else "other", status, seconds)
    route = request.resolver_match.route if request.resolver_match else None
    facts = {"method": request.method, "route": route, "status": status, "ms": round(1000 * seconds, 1)}
    logger.info("Answered", extra={"facts": facts | {"request_id": trace.id}})


def bound_input(get_response: Handler) -> Handler:
    """Refuse a request whose URL is too long or malformed, or whose body is too large or of unknown length."""

    def middleware(request: HttpRequest) -> HttpResponse:
        address = f"{request.path}?{request.META.get('QUERY_STRING', '')}"
        if len(address) > MAX_ADDRESS_LENGTH:
            return _refuse(request, 414, "address_too_long", f"An address is {MAX_ADDRESS_LENGTH} characters at most.")
        if "\x00" in address or "%00" in address:
            return _refuse(request, 400, "null_character", "The address holds a NUL character.")
        if request.path.startswith("/api/") and not request.path.endswith("/") and request.method != "GET":
            # A redirect would drop the body, and can look like success.
            return _refuse(
                request, 404, "not_found", "There is nothing at this address. Every route ends with a slash."
            )
        if refusal := body_refusal(request.META):
            return _refuse(request, refusal.status, refusal.problems[0].code, str(refusal))
        return get_response(request)

    return middleware


def body_refusal(environ: Mapping[str, Any]) -> Refusal | None:
    """Give the reason, if a request's headers show one, why its body is not to be read."""
    length = str(environ.get("CONTENT_LENGTH") or "")
    if "HTTP_TRANSFER_ENCODING" in environ and not length.isdecimal():  # Django would take it for an empty body.
        return LengthRequired(Problem("length_required", "Send the body with a Content-Length, not in chunks."))
    try:
        parse_header_parameters(environ.get("CONTENT_TYPE", ""))
    except (ValueError, LookupError):
        return Refusal(Problem("bad_request", "The Content-Type header cannot be read."))
    is_multipart = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/form-data")
    is_upload = is_multipart and environ["PATH_INFO"] in settings.UPLOAD_PATHS
    most_bytes = settings.MAX_UPLOAD_BYTES if is_upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if length.isdecimal() and int(length) > most_bytes:
        return TooLarge(Problem("too_large", f"The request is larger than {most_bytes // 2**20} MB."))
    return None


class ShowRefusals(MiddlewareMixin):
    """Turns a Refusal that no view caught into an error page, as when a file would be too long."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Refusal):
            return None
        return refusal_response(request, exception)


def find_client(get_response: Handler) -> Handler:
    """Set REMOTE_ADDR to the client's own address when the portal is behind proxies.

    Each proxy adds the address that it saw to X-Forwarded-For. Whatever stands before those, the client wrote.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.PROXY_COUNT:
            with suppress(ValueError, IndexError):
                forwarded_for = request.headers.get("X-Forwarded-For", "").split(",")[-settings.PROXY_COUNT]
                request.META["REMOTE_ADDR"] = str(ip_address(_without_port(forwarded_for.strip()).partition("%")[0]))
        return get_response(request)

    return middleware


def _without_port(address: str) -> str:
    """Drop the port that some proxies add, as in 203.0.113.7:51000 or [2001:db8::7]:51000."""
    if address.startswith("["):
        return address[1:].partition("]")[0]
    return address.partition(":")[0] if address.count(":") == 1 else address


def audit_refusals(get_response: Handler) -> Handler:
    """Write the audit entries for a request's refusals once it is answered, outside any transaction rolled back."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with keeping_refusals():
            return get_response(request)

    return middleware


def content_policy(get_response: Handler) -> Handler:
    """Put the Content-Security-Policy header on every response."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = settings.CONTENT_SECURITY_POLICY
        return response

    return middleware


def never_store(get_response: Handler) -> Handler:
    """Forbid caching. Pages hold sealed bids and a running clock, so no proxy or Back button may keep a copy."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Cache-Control"] = "max-age=0, no-cache, no-store, must-revalidate, private"
        return response

    return middleware


def answer_api_writes(get_response: Handler) -> Handler:
    """Take a write to the API straight to its view, past the middleware that only sessions and pages need."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD") or not request.path_info.startswith("/api/"):
            return get_response(request)
        match = request.resolver_match = resolve(request.path_info, getattr(request, "urlconf", None))
        response: HttpResponse = match.func(request, *match.args, **match.kwargs)
        return response.render() if isinstance(response, SimpleTemplateResponse) else response

    return middleware


def _refuse(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse:
    """Read and discard the request's body, up to a bound, and give an error response."""
    # A client that is still sending would see a broken connection instead of the reason.
    with suppress(OSError):
        for _ in range(MAX_DISCARDED_BYTES // 2**16):
            if not request.read(2**16):
                break
    return error_response(request, status, code, detail)
