"""The forms in which the API takes and gives contract data."""

from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from bilaterals.models import Submission
from bilaterals.rules.terms import UPLIFTS, WEEKDAYS, Kind, Market, uplifts_in
from deposits.models import Participant
from settlement.rules.payouts import HOURS
from tra_portal.api.fields import DateField, NamedField, TableSerializer
from tra_portal.api.schema import ProblemSerializer
from tra_portal.forms import MAX_NOTE_LENGTH


class _AsSent(serializers.Field):
    """A value that is left for the action to read, so that it gives every reason at once."""

    def to_internal_value(self, data: Any) -> Any:
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": 24})
class HourField(_AsSent):
    pass


@extend_schema_field({"type": "string", "example": "25.5"})
class MwhField(_AsSent):
    pass


def _uplift_field(help_text: str) -> serializers.ListField:
    child = serializers.ChoiceField(list(UPLIFTS))
    return serializers.ListField(child=child, default=list, max_length=len(UPLIFTS), help_text=help_text)


class ContractHourSerializer(serializers.Serializer):
    hour = HourField(help_text="Ending, in EST.")
    mwh = MwhField(default=None, allow_null=True, help_text="0.0 to 9999.9. With the whole meter, leave it out.")
    uplift = _uplift_field("The components that the seller takes on in this hour.")


class StandingSerializer(serializers.Serializer):
    days = serializers.ListField(child=serializers.ChoiceField([*WEEKDAYS, "ALL"]), min_length=1, max_length=8)
    expiry_date = DateField(default=None, allow_null=True)


class SenderSerializer(serializers.Serializer):
    seller = serializers.CharField(max_length=20, default="", help_text="An operator names it.")
    note = serializers.CharField(max_length=MAX_NOTE_LENGTH, default="", help_text="An operator says how it came.")


class ContractWithdrawalSerializer(SenderSerializer):
    buyer = serializers.CharField(max_length=20)
    location = serializers.CharField(max_length=40)
    market = serializers.ChoiceField([market.value for market in Market])
    date = DateField(default=None, allow_null=True, help_text="One trading day. Give this or `standing`.")
    standing = StandingSerializer(default=None, allow_null=True)


class ContractDataSerializer(ContractWithdrawalSerializer):
    hours = serializers.ListField(child=ContractHourSerializer(), default=list, max_length=100)
    whole_meter = serializers.BooleanField(default=False)
    uplift = _uplift_field("The components that the seller takes on in every hour.")


class ContractFileSerializer(SenderSerializer, TableSerializer):
    pass


class ContractReceiptSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="reference")
    kind = serializers.ChoiceField([kind.value for kind in Kind])
    seller = serializers.CharField(source="contract.seller.code")
    buyer = serializers.CharField(source="contract.buyer.code")
    location = serializers.CharField(source="contract.location")
    market = serializers.ChoiceField([market.value for market in Market], source="contract.market")
    first_date = DateField(help_text="Its day, or the day from which standing data counts or ends.")
    last_date = DateField(allow_null=True)
    days = serializers.ListField(source="weekdays", child=serializers.CharField())
    whole_meter = serializers.BooleanField(source="is_whole_meter")
    hours = serializers.SerializerMethodField()
    received_at = serializers.DateTimeField()
    entered_by = serializers.CharField()
    is_by_operator = serializers.BooleanField()
    note = serializers.CharField()

    @extend_schema_field(ContractHourSerializer(many=True))
    def get_hours(self, submission: Submission) -> list[dict[str, Any]]:
        return [
            {
                "hour": hour,
                "mwh": None if tenths is None else str(Decimal(tenths).scaleb(-1)),
                "uplift": uplifts_in(mask),
            }
            for hour, tenths, mask in zip(HOURS, submission.tenths, submission.uplift_masks, strict=True)
            if tenths is not None or (submission.is_whole_meter and mask)
        ]


class ContractReceiptsSerializer(serializers.Serializer):
    results = ContractReceiptSerializer(many=True)
    next = serializers.CharField(default=None, allow_null=True, help_text="Always null.")
    warnings = ProblemSerializer(many=True)


class ContractQuantitySerializer(serializers.Serializer):
    seller = serializers.CharField(source="prevailing.submission.contract.seller.code")
    buyer = serializers.CharField(source="prevailing.submission.contract.buyer.code")
    location = serializers.CharField(source="prevailing.submission.contract.location")
    market = serializers.CharField(source="prevailing.submission.contract.market")
    hour = serializers.IntegerField()
    mwh = serializers.CharField(allow_null=True, help_text="Null until a whole meter has been read.")
    whole_meter = serializers.BooleanField(source="prevailing.submission.is_whole_meter")
    uplift = serializers.ListField(child=serializers.CharField())
    submission = serializers.UUIDField(source="prevailing.submission.reference")
    replaced = serializers.UUIDField(source="prevailing.replaced.reference", allow_null=True)


class QuantityQuery(serializers.Serializer):
    date = DateField()
    participant = NamedField(Participant, "code", required=False, help_text="Only the contracts with this party.")
