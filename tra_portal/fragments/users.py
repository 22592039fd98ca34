"""Saving a user, with a password that passes the checks."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from tra_portal.database.needs import Need, needs
from tra_portal.fragments.saving import save_valid
from tra_portal.models import User
from tra_portal.validation import as_refusal


@needs(Need.TRANSACTION)
def save_new_user(user: User, password: str) -> User:
    """Give a new user its password and save it, or refuse if the password or any field fails its checks."""
    user.username = User.normalize_username(user.username)
    set_valid_password(user, password)
    save_valid(user)
    return user


@needs()
def set_valid_password(user: User, password: str) -> None:
    """Set a user's password without saving the user, or refuse one that fails the password checks."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise as_refusal(ValidationError({"password": error})) from error
    user.set_password(password)
