"""Serializer fields and small serializers that every app's API shares."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from tra_portal.forms import DATE_VALIDATORS, INSTANT_VALIDATORS, MAX_NOTE_LENGTH
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents, parse_whole
from tra_portal.rules.refusals import Problem, quoted


@extend_schema_field({"type": "string", "pattern": r"^-?\d+(\.\d{1,2})?$", "example": "12.50"})
class MoneyField(serializers.Field):
    """An amount that is a decimal string of dollars in the API, and whole cents in the code."""

    def to_representation(self, value: int) -> str:
        return decimal_string(value)

    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_cents(data)
        except BadNumber as fault:
            raise serializers.ValidationError(f"The amount {fault}") from fault


class WholeField(serializers.IntegerField):
    """A whole number, read by the same rules as on pages and in files."""

    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_whole(data)
        except BadNumber as fault:
            raise serializers.ValidationError(f"This {fault}") from fault


class DateField(serializers.DateField):
    """A date within the years that the portal knows."""

    default_validators = list(DATE_VALIDATORS)


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=MAX_NOTE_LENGTH)


class DatesAndParticipantQuery(serializers.Serializer):
    since = DateField(required=False, help_text="From this day.")
    until = DateField(required=False, help_text="To the end of this day.")
    participant = serializers.CharField(max_length=20, required=False, help_text="A code.")


class NarrowingQuery(DatesAndParticipantQuery):
    actor = serializers.CharField(max_length=150, required=False, help_text="The username of whoever did it.")


class InstantField(serializers.DateTimeField):
    """A date and time within the years that the portal knows. With no offset, it is EST."""

    default_validators = list(INSTANT_VALIDATORS)


@extend_schema_field({"type": "string", "pattern": r"^\d{4}-\d{2}$", "example": "2027-01"})
class MonthField(DateField):
    """A month, which is 2027-01 in the API and its first day in the code."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(format="%Y-%m", input_formats=["%Y-%m", "%Y-%m-01"], **kwargs)


@extend_schema_field({"type": "string"})
class NamedField(serializers.Field):
    """A row, given and shown by its code or name."""

    def __init__(self, model: type[Model], key: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.model = model
        self.key = key

    def to_representation(self, value: Model) -> str:
        return str(getattr(value, self.key))

    def to_internal_value(self, data: Any) -> Model:
        name = serializers.CharField(max_length=40).run_validation(data)
        if row := self.model._default_manager.filter(**{self.key: name.upper()}).first():
            return row
        raise serializers.ValidationError(
            f"There is no {self.model._meta.verbose_name} {quoted(name)}.", "does_not_exist"
        )


class TableSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)


def reading_warnings(texts: Iterable[str]) -> list[Problem]:
    """Turn what a reader says of a file into the `warnings` of an answer."""
    return [Problem("how_it_was_read", text, "file") for text in texts]
