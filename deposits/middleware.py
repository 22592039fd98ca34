from django.http import HttpRequest, HttpResponse

from deposits.views.access import actor_of
from tra_portal.middleware import Handler
from tra_portal.rules.refusals import TooMany
from tra_portal.serving import rate_limits
from tra_portal.views.errors import refusal_response


def limit_rate(get_response: Handler) -> Handler:
    """Make the middleware that refuses requests for pages beyond the rate limit.

    Pages are counted apart from the API, so that a program that runs wild does not shut its traders out.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            try:
                rate_limits.count(actor_of(request))
            except TooMany as refusal:
                return refusal_response(request, refusal)
        return get_response(request)

    return middleware
