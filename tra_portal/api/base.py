"""What every API view shares: its actor, checked input, and safe retries."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.viewsets import GenericViewSet

from tra_portal.actions.idempotency import run_once
from tra_portal.actors import Actor

Method = TypeVar("Method", bound=Callable[..., Response])


class Resource(GenericViewSet):
    """For operators alone, unless `permission_classes` says otherwise."""

    lookup_url_kwarg = "id"
    lookup_value_regex = r"[0-9]{1,18}"

    @property
    def actor(self) -> Actor:
        return Actor.of(self.request, "API", getattr(self.request.auth, "participant_id", None))

    def body(self, serializer: type[BaseSerializer]) -> dict[str, Any]:
        return _validated(serializer(data=self.request.data))

    def query(self, serializer: type[BaseSerializer]) -> dict[str, Any]:
        return _validated(serializer(data=self.request.query_params.dict()))

    def act(self, action: Callable[..., Any], argument: str, body: type[BaseSerializer] | None = None) -> Response:
        """Call an action on the object that the URL names, with the body's fields, and show what it gives back."""
        subject = self.get_object()
        return self.show(action(actor=self.actor, **{argument: subject}, **(self.body(body) if body else {})))

    def show(self, instance: object, status: int = 200) -> Response:
        return Response(self.get_serializer(instance).data, status)

    def show_page(self, rows: Any, serializer: type[BaseSerializer] | None = None) -> Response:
        shown = (serializer or self.get_serializer_class())(
            self.paginate_queryset(rows), many=True, context=self.get_serializer_context()
        )
        return self.get_paginated_response(shown.data)


def idempotent(method: Method) -> Method:
    """Goes on every write. With an Idempotency-Key, the work and its answer are stored in one transaction."""

    @wraps(method)
    def wrapper(view: Resource, request: Request, **kwargs: Any) -> Response:
        key = request.headers.get("Idempotency-Key")
        if key is None:
            return method(view, request, **kwargs)

        def work() -> str:
            response = method(view, request, **kwargs)
            return json.dumps([response.data, response.status_code])

        asked = json.dumps([request.method, request.get_full_path(), request.data], sort_keys=True, default=str)
        return Response(*json.loads(run_once(actor=view.actor, key=key, request=asked, work=work)))

    return cast(Method, wrapper)


def _validated(serializer: BaseSerializer) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
