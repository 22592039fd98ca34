from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from tra_portal.forms import DATE_VALIDATORS, MAX_NOTE_LENGTH
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents, parse_whole


@extend_schema_field({"type": "string", "pattern": r"^-?\d+(\.\d{1,2})?$", "example": "12.50"})
class MoneyField(serializers.Field):
    """A decimal string outside, cents inside."""

    def to_representation(self, value: int) -> str:
        return decimal_string(value)

    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_cents(data)
        except BadNumber as fault:
            raise serializers.ValidationError(f"The amount {fault}") from fault


class WholeField(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_whole(data)
        except BadNumber as fault:
            raise serializers.ValidationError(f"This {fault}") from fault


class DateField(serializers.DateField):
    default_validators = list(DATE_VALIDATORS)


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=MAX_NOTE_LENGTH)
