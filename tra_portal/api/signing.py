from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from tra_portal.actions.signing import rotate_signing_key
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.rules.roles import AUCTIONS
from tra_portal.signing.keyring import keyring

PEM = "application/x-pem-file"


class KeyIdSerializer(serializers.Serializer):
    key_id = serializers.CharField()


@extend_schema(tags=["proof"])
class SigningKey(Resource):
    """The key that signs receipts and seals. Anyone may fetch its public half, to check a signature."""

    writers = AUCTIONS
    serializer_class = KeyIdSerializer
    permission_classes = [IsOperatorOrReading]
    ignores_accept = True

    @extend_schema(
        summary="The public key as PEM, and after it any earlier ones", responses={(200, PEM): OpenApiTypes.STR}
    )
    def retrieve(self, request: Request) -> HttpResponse:
        disposition = {"Content-Disposition": 'attachment; filename="signing-key.pem"'}
        return HttpResponse(keyring().pem, content_type=PEM, headers=disposition)

    @extend_schema(summary="Sign with a new key from now on (operator)", request=None, responses={200: KeyIdSerializer})
    @idempotent
    def rotate(self, request: Request) -> Response:
        return self.show({"key_id": rotate_signing_key(actor=self.actor)})
