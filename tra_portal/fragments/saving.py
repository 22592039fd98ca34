"""Saving a model after Django's own validation, with its errors as a Refusal."""

from django.core.exceptions import ValidationError
from django.db.models import Model

from tra_portal.database import locks
from tra_portal.database.needs import Need, needs
from tra_portal.validation import as_refusal


@needs(Need.TRANSACTION)
def save_valid(instance: Model) -> None:
    """Save what a person entered, or refuse with all that the model finds wrong, a name already taken included."""
    locks.hold(f"unique:{instance._meta.label}")  # Else two callers could both find the same name free.
    try:
        instance.full_clean()
    except ValidationError as error:
        raise as_refusal(error) from error
    instance.save()
