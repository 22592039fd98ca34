"""Puts sign-ins, and changes to how a user signs in, on the audit log. Django and allauth tell only by signals."""

from dataclasses import replace
from typing import Any

from allauth.mfa import signals as two_factor
from allauth.socialaccount import signals as identities
from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.contrib.sessions.backends.db import SessionStore
from django.dispatch import receiver
from django.http import HttpRequest

from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.models import User

SECOND_FACTOR = "second factor"  # In a session: the id of the user who gave one in it.


def actor_signing_in(request: HttpRequest, user: User) -> Actor:
    """Make an actor, with no roles, for a user whom the request may not have signed in yet."""
    return replace(Actor.visitor(request), name=user.username, user_id=user.pk)


def record(request: HttpRequest, user: User | None, action: str, summary: str, *, is_theirs: bool = True) -> None:
    """Add an audit entry about a user's sign-in.

    With `is_theirs` false it is put down to a visitor, since anyone could have typed that username.
    """
    actor = actor_signing_in(request, user) if user and is_theirs else Actor.visitor(request)
    audit(actor, action, summary, about=user)


@receiver(user_logged_in)
def _record_sign_in(request: HttpRequest, user: User, **details: Any) -> None:
    """Audit a sign-in, and take the chance to delete expired sessions."""
    record(request, user, "sign_in", "Signed in")
    SessionStore.clear_expired()


@receiver(user_logged_out)
def _record_sign_out(request: HttpRequest, user: User | None, **details: Any) -> None:
    if user:
        record(request, user, "sign_out", "Signed out")


@receiver(two_factor.authenticator_used)
def _record_second_factor(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    """Mark the session as having passed two-factor sign-in, and audit the use of a recovery code."""
    request.session[SECOND_FACTOR] = user.pk
    if authenticator.type == "recovery_codes":
        record(request, user, "use_recovery_code", "Used a recovery code")


@receiver(two_factor.authentication_failed)
def _record_wrong_code(request: HttpRequest, user: User, **details: Any) -> None:
    record(request, user, "refuse_sign_in", f"A wrong two-factor code was given for {user}", is_theirs=False)


@receiver(two_factor.authenticator_added)
def _record_two_factor_added(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    """Audit the setting up of an authenticator app, which also counts as this session's second factor."""
    if authenticator.type == "totp":
        request.session[SECOND_FACTOR] = user.pk
        record(request, user, "add_two_factor", "Turned two-factor sign-in on")


@receiver(two_factor.authenticator_removed)
def _record_two_factor_removed(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    if authenticator.type == "totp":
        record(request, user, "remove_two_factor", "Turned two-factor sign-in off")


@receiver(two_factor.authenticator_reset)
def _record_new_recovery_codes(request: HttpRequest, user: User, **details: Any) -> None:
    record(request, user, "make_recovery_codes", "Made new recovery codes")


@receiver(identities.social_account_added)
def _record_identity_linked(request: HttpRequest, sociallogin: Any, **details: Any) -> None:
    record(request, sociallogin.user, "link_identity", "Linked an OpenID Connect identity")


@receiver(identities.social_account_removed)
def _record_identity_unlinked(request: HttpRequest, socialaccount: Any, **details: Any) -> None:
    record(request, socialaccount.user, "unlink_identity", "Unlinked an OpenID Connect identity")
