"""Who is asking for a page, which participant they act for, and whether their role allows it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.middleware.csrf import rotate_token

from deposits.models import Membership, Participant
from deposits.queries.access import user_memberships
from tra_portal.actors import Actor
from tra_portal.fragments.audit import forbidden_audited
from tra_portal.rules.roles import MEMBERS, TRADERS, Roles

View = Callable[..., HttpResponseBase]

_CHOSEN_PARTICIPANT = "participant"  # In the session.


def memberships_of(request: HttpRequest) -> list[Membership]:
    """Give the signed-in user's memberships, read once for each request. A visitor has none."""
    if "memberships" not in vars(request):
        vars(request)["memberships"] = user_memberships(request.user.pk) if request.user.is_authenticated else []
    return list(vars(request)["memberships"])


def membership_of(request: HttpRequest) -> Membership | None:
    """Give the membership that the signed-in user has chosen to act under, at first their oldest.

    If that has been taken away, give None: the user has to choose again.
    """
    memberships = memberships_of(request)
    if memberships and _CHOSEN_PARTICIPANT not in request.session:
        request.session[_CHOSEN_PARTICIPANT] = memberships[0].participant_id
    for membership in memberships:
        if membership.participant_id == request.session.get(_CHOSEN_PARTICIPANT):
            return membership
    return None


def act_for(request: HttpRequest, participant: Participant) -> None:
    """Make this the participant that the session acts for."""
    request.session[_CHOSEN_PARTICIPANT] = participant.pk
    rotate_token(request)  # So that a form still open in another tab cannot act for this one.


def participant_of(request: HttpRequest) -> Participant | None:
    """Give the participant that the signed-in user acts for, or None."""
    membership = membership_of(request)
    return membership.participant if membership else None


def actor_of(request: HttpRequest) -> Actor:
    """Give the actor behind a request for a page: a visitor, a participant's user or an operator."""
    if not request.user.is_authenticated:
        return Actor.visitor(request)
    membership = membership_of(request)
    if membership:
        return Actor.of(request, "web", membership.participant_id, membership.role)
    return Actor.of(request, "web")


def page_for(readers: Roles, *, writers: Roles | None = None) -> Callable[[View], View]:
    """Make a decorator that keeps a view for a participant's users who have one of the roles in `readers`.

    Anything but a GET or a HEAD also needs one of `writers`, if given. The view's second argument is the participant
    that the signed-in user acts for.
    """

    def decorator(view: View) -> View:
        @login_required
        @wraps(view)
        def wrapper(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            participant = participant_of(request)
            actor = actor_of(request)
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
    """Give every template the user's chosen membership and all their memberships, as a context processor."""
    return {"membership": membership_of(request), "memberships": memberships_of(request)}
