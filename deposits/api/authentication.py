from collections.abc import Mapping, Sequence
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from deposits.actions.keys import note_use, note_uses
from deposits.models import ApiKey, Participant
from deposits.queries.access import key_with, keys_with
from tra_portal.actors import Actor
from tra_portal.models import User
from tra_portal.serving import rate_limits

_FOUND_KEY = "tra.api_key"  # In an environ, where no header can put it.


class ApiKeyAuthentication(BaseAuthentication):
    """Authentication by an API key, sent as `Authorization: Bearer KEY`."""

    def authenticate(self, request: Request) -> tuple[User, ApiKey] | None:
        if key := request.META.get(_FOUND_KEY):
            return key.user, key
        if "HTTP_AUTHORIZATION" not in request.META:
            return None
        if (secret := _secret_in(request.META)) is None:
            raise AuthenticationFailed("Send the key as `Authorization: Bearer KEY`.")
        key = key_with(secret)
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


def find_keys(environs: Sequence[dict[str, Any]]) -> None:
    """Find the API keys of a batch of requests with one query, and leave each in its environ for authentication."""
    secrets = [_secret_in(environ) or "" for environ in environs]
    keys = keys_with(secrets)
    note_uses(keys=keys.values())
    for environ, secret in zip(environs, secrets, strict=True):
        environ[_FOUND_KEY] = keys.get(secret)


def _secret_in(environ: Mapping[str, Any]) -> str | None:
    """Give the secret that a request sends as a bearer token, or None if it sends none in that way."""
    scheme, _, secret = str(environ.get("HTTP_AUTHORIZATION", "")).partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def participant_of(request: Request) -> Participant:
    """Give the participant that the request's API key acts for. Refuse a request that has no participant's key."""
    if not isinstance(request.auth, ApiKey) or request.auth.participant is None:
        raise PermissionDenied("This route takes a participant's key.")
    return request.auth.participant
