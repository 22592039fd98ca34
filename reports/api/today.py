from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.queries.today import today
from tra_portal.api.base import Resource
from tra_portal.models import Pulse


class DutySerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()


class NextStepSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    what = serializers.CharField()


class HealthSerializer(serializers.Serializer):
    part = serializers.ChoiceField(Pulse.Part.values)
    is_alive = serializers.BooleanField()
    at = serializers.DateTimeField(allow_null=True, help_text="When it was last seen.")


class TodaySerializer(serializers.Serializer):
    duties = DutySerializer(many=True)
    next = NextStepSerializer(many=True)
    health = HealthSerializer(many=True)
    is_behind = serializers.BooleanField(help_text="Scheduled work is more than a minute late.")
    calendar_ends_at = serializers.DateTimeField(allow_null=True)


class Today(Resource):
    """An overview of the operator's day."""

    serializer_class = TodaySerializer

    @extend_schema(summary="What needs a decision, what happens next, and what is running (operator)", tags=["alerts"])
    def retrieve(self, request: Request) -> Response:
        return self.show(today())
