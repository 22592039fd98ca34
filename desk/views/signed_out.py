"""Bids that were submitted after their sender's sign-in had lapsed are kept until they are back."""

from django.contrib import messages
from django.http import HttpRequest, QueryDict

from deposits.views.access import act_for, membership_of, memberships_of


def keep_unsent(request: HttpRequest, name: str, *, has_bids: bool = True) -> None:
    """Keep in the session, under `name`, a form that was posted while signed out, and say that it was not sent."""
    if request.method == "POST" and not request.user.is_authenticated:
        request.session[name] = request.POST.urlencode()
        kept_message = "Your bids were not sent, because you were signed out. Sign in, and they will be there."
        messages.error(request, kept_message if has_bids else "Nothing was sent, because you were signed out.")


def take_unsent(request: HttpRequest, name: str) -> QueryDict:
    """Take from the session the form that `keep_unsent` kept, once the user is back. Otherwise give an empty one.

    The user goes back to acting for the participant that it was for. Someone who does not act for that participant is
    not given it.
    """
    if request.method == "GET" and request.user.is_authenticated and name in request.session:
        unsent = QueryDict(request.session.pop(name))
        for membership in memberships_of(request):
            if membership.participant.code == unsent.get("participant"):
                if membership != membership_of(request):
                    act_for(request, membership.participant)
                return unsent
    return QueryDict()
