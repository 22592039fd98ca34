from typing import Any

from drf_standardized_errors.handler import exception_handler as standard_handler
from rest_framework.response import Response

from tra_portal.database import UNAVAILABLE_ERRORS
from tra_portal.rules.refusals import Refusal


def exception_handler(exception: Exception, context: Any) -> Response | None:
    """Answer an exception from an API view, giving a Refusal the same shape as the framework's own errors."""
    if isinstance(exception, UNAVAILABLE_ERRORS):
        return None  # Passed on to the handler for any page.
    if not isinstance(exception, Refusal):
        return standard_handler(exception, context)
    status = exception.status
    errors = [
        # Actions take cents, and the API dollars.
        {"code": problem.code, "detail": problem.detail, "attr": problem.attr and problem.attr.removesuffix("_cents")}
        for problem in exception.problems
    ]
    return Response({"type": _error_type(status), "errors": errors}, status, headers=exception.headers)


def _error_type(status: int) -> str:
    """Give the `type` that an error's body has for this HTTP status."""
    if status == 400:
        return "validation_error"
    return "client_error" if status < 500 else "server_error"
