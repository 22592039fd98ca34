"""Who a page is for."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from deposits.models import Participant
from tra_portal.actors import Actor


def participant_of(request: HttpRequest) -> Participant | None:
    membership = getattr(request.user, "membership", None)
    return membership.participant if membership else None


def actor_of(request: HttpRequest) -> Actor:
    participant = participant_of(request)
    return Actor.of(request, "web", participant.pk if participant else None)


def participant_page(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """The view's second argument is the participant that the signed-in user acts for."""

    @login_required
    @wraps(view)
    def wrapper(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        participant = participant_of(request)
        if participant is None:
            raise PermissionDenied("This page is for a participant's users. Operators work in the admin.")
        return view(request, participant, **kwargs)

    return wrapper
