"""How a request is recognised when it is sent again, and how its answer is kept for then."""

import json
from hashlib import sha256

import orjson
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from rest_framework.request import Request
from rest_framework.response import Response


def idempotency_key(request: Request) -> str | None:
    """Give a request's Idempotency-Key, if it has one."""
    key: str | None = request.META.get("HTTP_IDEMPOTENCY_KEY")
    return key


def request_text(request: Request) -> str:
    """Write a request as a text that is the same on a retry. Stored keys depend on it, so it must never change."""
    return json.dumps([request.method, request.get_full_path(), _comparable_body(request)], sort_keys=True, default=str)


def answer_text(response: Response) -> str:
    """Write the parts of a response that a retry is given again."""
    parts = [response.data, response.status_code, response.get("ETag")]
    try:
        return orjson.dumps(parts, option=orjson.OPT_PASSTHROUGH_DATETIME).decode()
    except orjson.JSONEncodeError:  # As for half a surrogate pair, or a very long number.
        return json.dumps(parts)


def response_from(answer: str) -> Response:
    """Make a response from what `answer_text` wrote."""
    data, status, etag = json.loads(answer)
    return Response(data, status, headers={"ETag": etag} if etag else None)


def _comparable_body(request: Request) -> object:
    """Give a request's body in a form that is the same on a retry.

    A multipart body is known by its parts, since a retry has another boundary between them.
    """
    if not isinstance(request.data, QueryDict):
        return request.data
    return {name: [_comparable_part(part) for part in parts] for name, parts in request.data.lists()}


def _comparable_part(part: object) -> object:
    """Give an uploaded file's SHA-256 digest, or any other part of a multipart body as it is."""
    if not isinstance(part, UploadedFile):
        return part
    digest = sha256(part.read()).hexdigest()
    part.seek(0)
    return digest
