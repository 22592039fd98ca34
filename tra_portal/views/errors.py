"""Errors outside any view: a page for people, and the API's usual shape for programs."""

import sys
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from tra_portal.database import UNAVAILABLE_ERRORS
from tra_portal.monitoring.tracing import current_id
from tra_portal.rules.refusals import Refusal


def error_response(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse:
    """Give an error as JSON if the request is to the API, and else as a page."""
    if request.path.startswith("/api/"):
        kind = "server_error" if status >= HTTPStatus.INTERNAL_SERVER_ERROR else "client_error"
        return JsonResponse({"type": kind, "errors": [{"code": code, "detail": detail, "attr": None}]}, status=status)
    # Rendered without the request, and so without the database, which may be the very thing at fault.
    page = render_to_string("error.html", {"title": HTTPStatus(status).phrase.capitalize(), "detail": detail})
    return HttpResponse(page, status=status)


def refusal_response(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """Give a Refusal as an error page or as JSON, with its status and headers."""
    response = error_response(request, refusal.status, refusal.problems[0].code, str(refusal))
    for name, value in refusal.headers.items():
        response[name] = value
    return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer 400 to a request that Django found malformed."""
    detail = "The request is malformed, has too many fields, or names a host other than this portal's address."
    return error_response(request, 400, "bad_request", detail)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer 403, with the exception's own message if it has one."""
    return error_response(request, 403, "permission_denied", str(exception) or "You do not have access to this.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer 404."""
    return error_response(request, 404, "not_found", "There is nothing at this address.")


def too_many(request: HttpRequest) -> HttpResponse:
    """Answer 429 when one of allauth's limits on attempts is reached."""
    response = error_response(request, 429, "throttled", "There have been too many attempts. Try again in a minute.")
    response["Retry-After"] = "60"
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer an uncaught exception: 503 if the database is unavailable, and else 500 with the request's id."""
    if isinstance(sys.exception(), UNAVAILABLE_ERRORS):
        advice = (
            "Try again shortly; with an Idempotency-Key a retry is always safe."
            if request.path.startswith("/api/")
            else "Bids that have receipts are safe. Reload this page in a few seconds, and if your browser offers to "
            "send the form again, let it."
        )
        response = error_response(request, 503, "unavailable", f"The database is not answering. {advice}")
        response["Retry-After"] = "2"
        return response
    detail = (
        "Something went wrong on our side. If you were bidding, check your standing bids, then try again. "
        f"The operator can find this request by its id, {current_id()}."
    )
    return error_response(request, 500, "error", detail)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer 403 to a form whose CSRF token is missing or wrong."""
    detail = (
        "Nothing was changed: the form was out of date or for another participant, or cookies are off. "
        "Reload the page and send it again."
    )
    return error_response(request, 403, "csrf_failed", detail)
