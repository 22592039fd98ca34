from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from tra_portal.actions.alerts import dismiss_alert
from tra_portal.api.base import Resource, idempotent
from tra_portal.queries import open_alerts
from tra_portal.rules.roles import STAFF


class AlertSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    subject = serializers.CharField()
    detail = serializers.CharField()
    raised_at = serializers.DateTimeField()


class Alerts(Resource):
    """The open alerts: things that need an operator's attention."""

    writers = STAFF
    queryset = open_alerts()
    serializer_class = AlertSerializer

    @extend_schema(summary="What needs an operator (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Dismiss an alert (operator)", request=None, responses={204: None})
    @action(["post"], detail=True)
    @idempotent
    def dismiss(self, request: Request, id: str) -> Response:
        dismiss_alert(actor=self.actor, alert=self.get_object())
        return Response(status=204)
