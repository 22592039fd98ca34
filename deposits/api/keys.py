from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.actions.keys import revoke_api_key
from deposits.models import ApiKey
from deposits.queries import keys_seen_by
from tra_portal.api.base import Resource, idempotent


class ApiKeySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    prefix = serializers.CharField()
    user = serializers.CharField()
    created_at = serializers.DateTimeField()
    revoked_at = serializers.DateTimeField(allow_null=True)


class Keys(Resource):
    """Keys are made only on the web, so that a leaked key cannot give itself a successor."""

    queryset = ApiKey.objects.none()
    serializer_class = ApiKeySerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[ApiKey]:
        return keys_seen_by(self.actor)

    @extend_schema(summary="Your and your colleagues' API keys")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Revoke an API key")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        revoke_api_key(actor=self.actor, key=self.get_object())
        return Response(status=204)
