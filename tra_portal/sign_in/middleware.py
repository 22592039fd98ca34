import time

from allauth.mfa.utils import is_mfa_enabled
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from tra_portal.middleware import Handler
from tra_portal.sign_in.adapters import needs_two_factor
from tra_portal.sign_in.records import SECOND_FACTOR

TOUCH_SECONDS = 60
_WHILE_SETTING_UP = ("mfa_activate_totp", "account_reauthenticate", "account_logout")


def guard_session(get_response: Handler) -> Handler:
    """Keep a session alive while it is used, and let an operator do nothing without a second factor."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/") or not request.user.is_authenticated:
            return get_response(request)
        if needs_two_factor(request.user) and request.session.get(SECOND_FACTOR) != request.user.pk:
            if is_mfa_enabled(request.user):  # It was set up in another session.
                logout(request)
                return redirect_to_login(request.get_full_path())
            if request.path not in map(reverse, _WHILE_SETTING_UP):
                return redirect("mfa_activate_totp")
        is_poll = request.method == "GET" and request.path.endswith("/state/")  # An open page asks by itself.
        if not is_poll and time.time() - request.session.get("used_at", 0) > TOUCH_SECONDS:
            request.session["used_at"] = time.time()  # Saving it moves its expiry on.
        return get_response(request)

    return middleware
