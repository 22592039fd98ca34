from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from tra_portal import clock
from tra_portal.api.base import Resource


class ClockSerializer(serializers.Serializer):
    now = serializers.DateTimeField()


class Clock(Resource):
    """The market's current time. Anyone may read it."""

    serializer_class = ClockSerializer
    permission_classes = []

    @extend_schema(summary="The clock that stamps bids and closes windows")
    def retrieve(self, request: Request) -> Response:
        return self.show({"now": clock.now()})
