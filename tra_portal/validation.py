"""Django's validation errors as the portal's refusals."""

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from tra_portal.rules.refusals import Problem, Refusal


def as_refusal(error: ValidationError) -> Refusal:
    """Turn Django's errors by field into a Refusal with one Problem for each message."""
    return Refusal(
        *(
            Problem(field_error.code or "invalid", message, None if field == NON_FIELD_ERRORS else field)
            for field, errors in error.error_dict.items()
            for field_error in errors
            for message in field_error.messages
        )
    )
