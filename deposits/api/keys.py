from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.actions.keys import revoke_api_key
from deposits.models import ApiKey
from deposits.queries.access import keys_seen_by
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.permissions import IsAdministratorOrOperator
from tra_portal.rules.roles import ADMINISTRATORS, OPERATORS


class ApiKeySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    prefix = serializers.CharField()
    user = serializers.CharField()
    scope = serializers.ChoiceField(ApiKey.Scope.values)
    status = serializers.ChoiceField(["live", "expired", "revoked"])
    expires_at = serializers.DateTimeField()
    last_used_at = serializers.DateTimeField(allow_null=True)
    created_at = serializers.DateTimeField()
    revoked_at = serializers.DateTimeField(allow_null=True)


class Keys(Resource):
    """API keys, to list and revoke. They are made only on the web, where a second factor can be asked for."""

    queryset = ApiKey.objects.none()
    serializer_class = ApiKeySerializer
    permission_classes = [IsAdministratorOrOperator]
    writers = ADMINISTRATORS | OPERATORS

    def get_queryset(self) -> QuerySet[ApiKey]:
        return keys_seen_by(self.actor)

    @extend_schema(summary="Your participant's API keys (administrator), or an operator's own")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Revoke an API key")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        revoke_api_key(actor=self.actor, key=self.get_object())
        return Response(status=204)
