"""Django and allauth tell of sign-ins only by signals. Each becomes an audit entry."""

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
    return replace(Actor.visitor(request), name=user.username, user_id=user.pk)


def record(request: HttpRequest, user: User | None, action: str, summary: str, *, is_theirs: bool = True) -> None:
    audit(
        actor_signing_in(request, user) if user and is_theirs else Actor.visitor(request), action, summary, about=user
    )


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **details: Any) -> None:
    record(request, user, "sign_in", "Signed in")
    SessionStore.clear_expired()


@receiver(user_logged_out)
def _signed_out(request: HttpRequest, user: User | None, **details: Any) -> None:
    if user:
        record(request, user, "sign_out", "Signed out")


@receiver(two_factor.authenticator_used)
def _code_given(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    request.session[SECOND_FACTOR] = user.pk
    if authenticator.type == "recovery_codes":
        record(request, user, "use_recovery_code", "Used a recovery code")


@receiver(two_factor.authentication_failed)
def _wrong_code(request: HttpRequest, user: User, **details: Any) -> None:
    record(request, user, "refuse_sign_in", f"A wrong two-factor code was given for {user}", is_theirs=False)


@receiver(two_factor.authenticator_added)
def _two_factor_added(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    if authenticator.type == "totp":
        request.session[SECOND_FACTOR] = user.pk
        record(request, user, "add_two_factor", "Turned two-factor sign-in on")


@receiver(two_factor.authenticator_removed)
def _two_factor_removed(request: HttpRequest, user: User, authenticator: Any, **details: Any) -> None:
    if authenticator.type == "totp":
        record(request, user, "remove_two_factor", "Turned two-factor sign-in off")


@receiver(two_factor.authenticator_reset)
def _new_codes(request: HttpRequest, user: User, **details: Any) -> None:
    record(request, user, "make_recovery_codes", "Made new recovery codes")


@receiver(identities.social_account_added)
def _linked(request: HttpRequest, sociallogin: Any, **details: Any) -> None:
    record(request, sociallogin.user, "link_identity", "Linked an OpenID Connect identity")


@receiver(identities.social_account_removed)
def _unlinked(request: HttpRequest, socialaccount: Any, **details: Any) -> None:
    record(request, socialaccount.user, "unlink_identity", "Unlinked an OpenID Connect identity")
