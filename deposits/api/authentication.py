from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from deposits.actions.keys import note_use
from deposits.models import ApiKey, Participant
from deposits.queries.access import key_with
from tra_portal.actors import Actor
from tra_portal.models import User
from tra_portal.serving import rate_limits


class ApiKeyAuthentication(BaseAuthentication):
    """Authentication by an API key, sent as `Authorization: Bearer KEY`."""

    def authenticate(self, request: Request) -> tuple[User, ApiKey] | None:
        header = request.META.get("HTTP_AUTHORIZATION")
        if header is None:
            return None
        scheme, _, secret = header.partition(" ")
        if scheme.lower() != "bearer":
            raise AuthenticationFailed("Send the key as `Authorization: Bearer KEY`.")
        key = key_with(secret.strip())
        if key is None:
            rate_limits.count(Actor.visitor(request, "API"))
            raise AuthenticationFailed("This API key is unknown, expired or revoked.")
        note_use(key=key)
        return key.user, key

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class ApiKeyScheme(OpenApiAuthenticationExtension):
    """How the OpenAPI schema describes authentication by an API key."""

    target_class = ApiKeyAuthentication
    name = "apiKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def participant_of(request: Request) -> Participant:
    """Give the participant that the request's API key acts for. Refuse a request that has no participant's key."""
    if not isinstance(request.auth, ApiKey) or request.auth.participant is None:
        raise PermissionDenied("This route takes a participant's key.")
    return request.auth.participant
