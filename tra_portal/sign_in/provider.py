"""What a user is told when the OpenID Connect provider fails."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from requests import RequestException

from tra_portal.rules.refusals import Unavailable

logger = logging.getLogger(__name__)


def needing_provider(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Wrap one of allauth's views, so that a provider that is down or wrongly named is no server error."""

    @wraps(view)
    def wrapper(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, **kwargs)
        except RequestException as fault:
            logger.warning("The provider at TRA_OIDC_ISSUER did not answer as one should: %s", type(fault).__name__)
            raise Unavailable("Single sign-on is not answering. Your password still works.") from fault

    return wrapper
