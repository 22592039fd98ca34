from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from tra_portal.actions.audit import audit
from tra_portal.actions.saving import as_refusal, save_valid
from tra_portal.actors import Actor
from tra_portal.models import User
from tra_portal.rules.refusals import Problem, Refusal


@transaction.atomic
def create_operator(*, actor: Actor, username: str, email: str, password: str) -> User:
    actor.must_be_operator()
    user = new_user(username=username, email=email, password=password, is_staff=True)
    audit(actor, "create_operator", f"Added the operator {username}")
    return user


def new_user(*, username: str, email: str, password: str, is_staff: bool = False) -> User:
    user = User(username=User.normalize_username(username), email=email, is_staff=is_staff)
    _set_password(user, password)
    save_valid(user)
    return user


@transaction.atomic
def set_password(*, actor: Actor, user: User, password: str) -> None:
    if actor.user_id != user.pk:
        actor.must_be_operator()
    _set_password(user, password)
    user.save(update_fields=["password"])
    audit(actor, "set_password", f"Set the password of {user.username}")


@transaction.atomic
def change_email(*, actor: Actor, user: User, email: str) -> None:
    actor.must_be_operator()
    user.email = email
    user.save(update_fields=["email"])
    audit(actor, "change_email", f"Set the e-mail address of {user.username} to {email or 'none'}")


@transaction.atomic
def set_access(*, actor: Actor, user: User, is_active: bool) -> None:
    """Without access, a user's sign-ins and API keys stop working at once."""
    actor.must_be_operator()
    if actor.user_id == user.pk:
        raise Refusal(Problem("own_access", "You cannot change your own access. Ask another operator."))
    user.is_active = is_active
    user.save(update_fields=["is_active"])
    audit(actor, "set_access", f"{'Restored' if is_active else 'Ended'} the access of {user.username}")


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise as_refusal(ValidationError({"password": error})) from error
    user.set_password(password)
