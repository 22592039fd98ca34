"""Adding operators, and changing any user's roles, password, e-mail address and access."""

from collections.abc import Collection

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db import transaction
from django.urls import reverse

from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mail
from tra_portal.fragments.users import save_new_user, set_valid_password
from tra_portal.models import User
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS, FINANCE, OPERATOR_ROLES, STAFF


@transaction.atomic
def create_operator(
    *, actor: Actor, username: str, email: str, password: str, roles: Collection[str] = OPERATOR_ROLES
) -> User:
    """Add an operator, with every operator's role unless `roles` names fewer."""
    _must_manage_operators(actor)
    user = User(username=username, email=email, is_staff=True, roles=_operator_roles_among(roles))
    save_new_user(user, password)
    audit(actor, "create_operator", f"Added the operator {username}: {user.role_names}", about=user)
    return user


@transaction.atomic
def set_roles(*, actor: Actor, user: User, roles: Collection[str]) -> None:
    """Replace another operator's roles. Refuses a participant's user, whose role is set at the participant."""
    _must_manage(actor, user, "roles")
    if not user.is_staff:
        raise Refusal(Problem("not_an_operator", f"{user} is not an operator. Its role is set at its participant."))
    user.roles = _operator_roles_among(roles)
    user.save(update_fields=["roles"])
    audit(actor, "set_roles", f"Set the roles of {user}: {user.role_names}", about=user)


@transaction.atomic
def set_password(*, actor: Actor, user: User, password: str) -> None:
    """Set the actor's own password, or that of a user whom the actor may manage, and tell the user."""
    if actor.user_id != user.pk:
        _must_manage(actor, user, "password")
    set_valid_password(user, password)
    user.save(update_fields=["password"])
    record_password_change(actor=actor, user=user)


@transaction.atomic
def record_password_change(*, actor: Actor, user: User) -> None:
    """Put a new password on the audit log, and tell its user."""
    _audit_and_notify(actor, user, "set_password", f"Set the password of {user}")


@transaction.atomic
def change_email(*, actor: Actor, user: User, email: str) -> None:
    """Set a user's e-mail address, and tell the old address of the change."""
    if actor.user_id != user.pk:
        _must_manage(actor, user, "e-mail address")
    _audit_and_notify(actor, user, "change_email", f"Set the e-mail address of {user} to {email or 'none'}")
    user.email = email  # Only now, so that the message above goes to the old address.
    user.save(update_fields=["email"])


@transaction.atomic
def reset_two_factor(*, actor: Actor, user: User) -> None:
    """Take two-factor sign-in off a user who has lost both their app and their recovery codes."""
    _must_manage(actor, user, "two-factor sign-in")
    Authenticator.objects.filter(user=user).delete()
    _audit_and_notify(actor, user, "reset_two_factor", f"Took two-factor sign-in off {user}")


@transaction.atomic
def set_access(*, actor: Actor, user: User, is_active: bool) -> None:
    """End or restore a user's access.

    Ending it ends the user's sign-ins, API keys and link to an identity provider, at once and for good.
    """
    _must_manage(actor, user, "access")
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    user.is_active = is_active
    if not is_active:
        user.generation += 1
        SocialAccount.objects.filter(user=user).delete()
    user.save(update_fields=["is_active", "generation"])
    audit(actor, "set_access", f"{'Restored' if is_active else 'Ended'} the access of {user}", about=user)


def _must_manage(actor: Actor, user: User, what: str) -> None:
    """Refuse unless the actor may manage this user, and is someone else. `what` names the thing for the message."""
    if user.is_staff:
        _must_manage_operators(actor)
    actor.must_be(STAFF)
    if actor.user_id == user.pk:
        raise Refusal(Problem("own_access", f"You cannot change your own {what}. Ask another operator."))


def _must_manage_operators(actor: Actor) -> None:
    """Refuse unless the actor is both auction operator and finance, or one with either could come by the other."""
    actor.must_be(AUCTIONS)
    actor.must_be(FINANCE)


def _operator_roles_among(roles: Collection[str]) -> list[str]:
    """Give the operator roles among these, in their standard order. Refuses if there is none."""
    if not (operator_roles := [role.value for role in OPERATOR_ROLES if role in roles]):
        raise Refusal(Problem("required", "An operator has at least one role.", "roles"))
    return operator_roles


def _audit_and_notify(actor: Actor, user: User, action: str, summary: str) -> None:
    """Audit a change to a user's sign-in, and mail the user, since it could hand the account to someone else."""
    audit(actor, action, summary, about=user)
    text = f"{summary}. This was done by {actor.name}. If you did not expect it, tell the market's operator."
    queue_mail(user.email, subject="Your sign-in has changed", text=text, url=reverse("account_login"))
