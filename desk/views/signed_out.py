"""Bids that were submitted after their sender's sign-in had lapsed are kept until they are back."""

from django.contrib import messages
from django.http import HttpRequest, QueryDict

from deposits.views.access import act_for, membership_of, memberships_of


def keep_unsent(request: HttpRequest, name: str, *, has_bids: bool = True) -> None:
    if request.method == "POST" and not request.user.is_authenticated:
        request.session[name] = request.POST.urlencode()
        kept = "Your bids were not sent, because you were signed out. Sign in, and they will be there."
        messages.error(request, kept if has_bids else "Nothing was sent, because you were signed out.")


def take_unsent(request: HttpRequest, name: str) -> QueryDict:
    """The user goes back to acting for the participant that they were for. Nobody else is given them."""
    if request.method == "GET" and request.user.is_authenticated and name in request.session:
        unsent = QueryDict(request.session.pop(name))
        for each in memberships_of(request):
            if each.participant.code == unsent.get("participant"):
                if each != membership_of(request):
                    act_for(request, each.participant)
                return unsent
    return QueryDict()
