"""Who a page is for."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.middleware.csrf import rotate_token

from deposits.models import Membership, Participant
from tra_portal.actors import Actor
from tra_portal.fragments.audit import forbidden_audited
from tra_portal.rules.roles import MEMBERS, TRADERS, Roles

View = Callable[..., HttpResponseBase]

_CHOSEN = "participant"  # In the session.


def memberships_of(request: HttpRequest) -> list[Membership]:
    if "memberships" not in vars(request):
        own = Membership.objects.filter(user=request.user.pk or 0).select_related("participant").order_by("pk")
        vars(request)["memberships"] = list(own) if request.user.is_authenticated else []
    return list(vars(request)["memberships"])


def membership_of(request: HttpRequest) -> Membership | None:
    """The one that the signed-in user has chosen. If that has been taken away, the user has to choose again."""
    memberships = memberships_of(request)
    if memberships and _CHOSEN not in request.session:
        request.session[_CHOSEN] = memberships[0].participant_id
    return next((each for each in memberships if each.participant_id == request.session.get(_CHOSEN)), None)


def act_for(request: HttpRequest, participant: Participant) -> None:
    request.session[_CHOSEN] = participant.pk
    rotate_token(request)  # So that a form still open in another tab cannot act for this one.


def participant_of(request: HttpRequest) -> Participant | None:
    membership = membership_of(request)
    return membership.participant if membership else None


def actor_of(request: HttpRequest) -> Actor:
    if not request.user.is_authenticated:
        return Actor.visitor(request)
    membership = membership_of(request)
    return Actor.of(request, "web", *((membership.participant_id, membership.role) if membership else ()))


def page_for(readers: Roles, *, writers: Roles | None = None) -> Callable[[View], View]:
    """The view's second argument is the participant that the signed-in user acts for."""

    def decorator(view: View) -> View:
        @login_required
        @wraps(view)
        def wrapper(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            participant, actor = participant_of(request), actor_of(request)
            if participant is None:
                hint = "Operators work in the admin." if actor.is_operator else "You are not acting for one."
                raise PermissionDenied(f"This page is for a participant's users. {hint}")
            actor.must_be(readers)
            if request.method not in ("GET", "HEAD"):
                with forbidden_audited(actor, participant=participant.code):
                    actor.must_be(writers or readers)
            return view(request, participant, **kwargs)

        return wrapper

    return decorator


participant_page = page_for(MEMBERS, writers=TRADERS)


def acting_for(request: HttpRequest) -> dict[str, Any]:
    """A context processor."""
    return {"membership": membership_of(request), "memberships": memberships_of(request)}
