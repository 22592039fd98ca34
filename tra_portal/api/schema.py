"""Adds to each route's schema the refusals that it can give, and to each write its Idempotency-Key."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.permissions import SAFE_METHODS

from tra_portal.actions.idempotency import KEY_PATTERN
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.documents.files import MEDIA_TYPES

_IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    pattern=KEY_PATTERN,
    description="Makes a retry safe: the same request under the same key gets the first answer, and changes nothing.",
)
_ANY_ROUTE = {
    400: "Refused, with every reason.",
    401: "The API key is missing, unknown, expired or revoked.",
    414: "The address is too long.",
    429: "Too many requests. Retry-After says how long to wait.",
}
_PRIVATE = {403: "This key may not do that."}
_NAMED = {404: "There is no such thing, or it is not yours."}
_WRITE = {
    409: "The idempotency key was used for a different request, or this has been done already.",
    413: "The body is too large.",
    415: "The body's Content-Type is not one that this route takes.",
}


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True, help_text="The input at fault, as in `laminations.0.price`.")


class RefusalSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["validation_error", "client_error", "server_error"])
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


class PortalSchema(AutoSchema):
    """Describes a route for the schema, with its refusals, its file formats and its Idempotency-Key."""

    def get_override_parameters(self) -> list[Any]:
        if self.method not in SAFE_METHODS:
            return [_IDEMPOTENCY_KEY]
        return [OpenApiParameter("format", enum=["json", *MEDIA_TYPES])] if self._gives_files() else []

    def get_auth(self) -> list[Any]:
        return [*super().get_auth(), {}] if self._is_public() else super().get_auth()

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            refusals = {
                **_ANY_ROUTE,
                **({} if self._is_public() else _PRIVATE),
                **(_NAMED if "{" in self.path else {}),
                **({} if self.method in SAFE_METHODS else _WRITE),
            }
            for status, description in refusals.items():
                response = self._get_response_for_code(OpenApiResponse(RefusalSerializer, description), str(status))
                operation["responses"].setdefault(str(status), response)
            if self._gives_files():
                file = {"schema": {"type": "string", "format": "binary"}}
                operation["responses"]["200"]["content"] |= dict.fromkeys(MEDIA_TYPES.values(), file)
        return operation

    def _gives_files(self) -> bool:
        """Say whether the route's method is marked `@also_as_file`."""
        return hasattr(getattr(self.view, getattr(self.view, "action", "")), "gives_files")

    def _is_public(self) -> bool:
        """Say whether the route can be called with no API key."""
        permissions = list(self.view.permission_classes)
        return not permissions or (permissions == [IsOperatorOrReading] and self.method in SAFE_METHODS)
