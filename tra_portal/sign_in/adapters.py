"""The portal's choices for allauth: on passwords, two-factor sign-in and single sign-on."""

import time
from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from tra_portal.actions.users import set_password
from tra_portal.fragments.outbox import queue_mail
from tra_portal.models import User
from tra_portal.sign_in.records import actor_signing_in, record

JUST_SIGNED_IN_SECONDS = 15 * 60  # Long enough to install an authenticator app.
_SETTING_UP = ("mfa_activate_totp", "mfa_view_recovery_codes")


def needs_two_factor(user: Any) -> bool:
    """Say whether a user must have two-factor sign-in, as operators must outside a sandbox."""
    return bool(settings.OPERATORS_NEED_TWO_FACTOR and user.is_staff)


class Accounts(DefaultAccountAdapter):
    """Adapts allauth's password sign-in: nobody signs up, failures are audited, and mail goes by the outbox."""

    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "That username and password do not match.",
        "too_many_login_attempts": "There have been too many failed attempts. Try again in five minutes.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Ask for no password to set up two-factor sign-in, if the user has only just signed in with it."""
        request = self.request
        if request.path in map(reverse, _SETTING_UP):
            since = time.time() - JUST_SIGNED_IN_SECONDS
            records = get_authentication_records(request, request.user)
            if any(record["method"] == "password" and record["at"] > since for record in records):
                return False
        return bool(super().is_reauthentication_required(app=app, **kwargs))

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Drop allauth's own messages, since each page says where things stand."""

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        # An unknown name is not kept, since it may be a password typed into the wrong box.
        user = User.objects.filter(username__iexact=credentials.get("username", "")).first()
        record(
            request,
            user,
            "refuse_sign_in",
            f"A wrong password was given for {user or 'an unknown username'}",
            is_theirs=False,
        )

    def set_password(self, user: User, password: str) -> None:
        set_password(actor=actor_signing_in(self.request, user), user=user, password=password)

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        record(self.request, user, "ask_password_reset", f"A password reset was asked for {user}", is_theirs=False)
        text = f"To choose a new password for {user}, open this within an hour. If you did not ask to, ignore this."
        queue_mail(
            user.email, subject="Reset your password", text=text, url=urlsplit(context["password_reset_url"]).path
        )

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """Count failed sign-ins by username alone. allauth would add the host, whose port a client chooses."""
        return str(credentials.get("username", "")).lower()


class TwoFactor(DefaultMFAAdapter):
    """Adapts allauth's two-factor sign-in, so that a user who must have it cannot turn it off."""

    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "Operators must keep two-factor sign-in. Another operator can reset yours."
    }

    def can_delete_authenticator(self, authenticator: Any) -> bool:
        return not needs_two_factor(authenticator.user)


class Identities(DefaultSocialAccountAdapter):
    """Adapts allauth's single sign-on.

    An identity signs in only once a signed-in user has linked it. Nobody is matched by e-mail address.
    """

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("mfa_index")
