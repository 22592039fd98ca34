"""What every API view shares: its actor, checked input, and safe retries.

To add routes, subclass `Resource` and register the class in the app's `api/urls.py`. A read gives `self.show(...)` or
`self.show_page(...)`. A write is marked `@idempotent`, and passes `self.actor` and `self.body(...)` to one action.
`tra_portal/api/holidays.py` is a short example.
"""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.http import HttpResponseBase
from django.utils.functional import cached_property
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer, BooleanField
from rest_framework.viewsets import GenericViewSet

from tra_portal.actions.idempotency import run_once
from tra_portal.actors import Actor
from tra_portal.api.retries import answer_text, idempotency_key, request_text, response_from
from tra_portal.documents.document import Document
from tra_portal.documents.files import MEDIA_TYPES, as_file, asks_for_file
from tra_portal.fragments.audit import forbidden_audited
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, quoted
from tra_portal.rules.roles import Roles
from tra_portal.serving import rate_limits

Method = TypeVar("Method", bound=Callable[..., HttpResponseBase])


# The base of every API view; this module's docstring says how to extend it. The schema shows a view's docstring to API
# users, and shows this class's for any view that has none, so notes for developers go in comments.
class Resource(GenericViewSet):
    """A part of the portal's API: the routes for one kind of thing."""

    # Only operators may call a route, unless its view sets `permission_classes`. An empty list makes it public.

    # A URL names one object by `id`, a number short enough for the database's bigint.
    lookup_url_kwarg = "id"
    lookup_value_regex = r"[0-9]{1,18}"
    # Set this for a route whose one answer is not JSON, so that no Accept header or `?format=` is refused.
    ignores_accept = False
    # The query parameters that a write takes, such as "dry_run". `@idempotent` refuses any other but `format`.
    write_parameters: tuple[str, ...] = ()
    # Who may try a write: a key with any one of these roles. If empty, nobody. The action then makes its own check.
    # This is not checked on a view whose `permission_classes` is empty.
    writers: Roles = frozenset()
    # Whether a key that is limited to importing market data may call it. Such a key is refused everywhere else.
    takes_data_keys = False
    # Set this for a POST that only works something out, so that a key that can only read may call it.
    changes_nothing = False

    @cached_property
    def actor(self) -> Actor:
        """The caller, to pass to an action: the API key's user, participant and role, or a visitor if no key."""
        if not self.request.user.is_authenticated:
            return Actor.visitor(self.request, "API")
        key: Any = self.request.auth
        return Actor.of(self.request, "API", key.participant_id, key.role)

    def check_permissions(self, request: Request) -> None:
        """Count the request against its rate limit, and refuse a caller who may not make it.

        A write's role is checked here as well as in its action, so that it is refused before its body is read.
        """
        key: Any = request.auth
        if rate_limits.COUNTED not in request.META:
            rate_limits.count(self.actor)
        if key and key.is_for_data and not self.takes_data_keys:
            raise Forbidden(Problem("permission_denied", "This key can only import market data."))
        super().check_permissions(request)
        if key and request.method not in SAFE_METHODS and self.permission_classes:
            with forbidden_audited(self.actor, participant=key.participant.code if key.participant else ""):
                self.actor.must_be(self.writers)
                if key.is_read_only and not self.changes_nothing:
                    raise Forbidden(Problem("permission_denied", "This key can only read."))

    def refuse_unknown_parameters(self) -> None:
        """Refuse a write with a parameter that it does not take. A misspelt dry_run must not become the real thing."""
        if unknown := sorted(set(self.request.query_params) - {"format", *self.write_parameters}):
            raise Refusal(Problem("unknown_parameter", f"This route takes no parameter {quoted(unknown[0])}."))
        if self.write_parameters and any(re.fullmatch(r"(?i)dry[-_ ]?run", name) for name in self.request.data):
            raise Refusal(Problem("unknown_parameter", "dry_run goes in the query string. Nothing was changed."))

    def body(self, serializer: type[BaseSerializer]) -> dict[str, Any]:
        """Check the request's body with a serializer, and give its values. A bad body is answered with 400."""
        return _validated(serializer(data=self.request.data))

    def query(self, serializer: type[BaseSerializer]) -> dict[str, Any]:
        """Check the query string with a serializer, and give its values. A bad one is answered with 400."""
        return _validated(serializer(data=self.request.query_params.dict()))

    def act(self, action: Callable[..., Any], argument: str, body: type[BaseSerializer] | None = None) -> Response:
        """Call an action on the object that the URL names, with the body's fields, and show what it gives back.

        `argument` is the name under which the action takes the object.
        """
        subject = self.get_object()
        return self.show(action(actor=self.actor, **{argument: subject}, **(self.body(body) if body else {})))

    def show(self, instance: object, status: int = 200) -> Response:
        """Answer with one object, written out by the view's serializer."""
        return Response(self.get_serializer(instance).data, status)

    def file(self, document: Callable[[], Document]) -> HttpResponseBase | None:
        """Give the file that `?format=` asks for, or None if it asks for none. Mark the method `@also_as_file`."""
        return as_file(self.request, document)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Refuse a `?format=` that the route does not give. One that gives files still refuses in JSON."""
        force = force or self.ignores_accept
        gives_files = getattr(getattr(self, self.action or "", None), "gives_files", False)
        formats = ["json", *(MEDIA_TYPES if gives_files else ())]
        if not force and (request.query_params.get("format") or "json") not in formats:
            raise Refusal(Problem("no_such_format", f"This route's formats are: {', '.join(formats)}.", "format"))
        return super().perform_content_negotiation(request, force or asks_for_file(request))

    def show_page(self, rows: Any, serializer: type[BaseSerializer] | None = None) -> Response:
        """Answer with the requested page of the rows, written out by `serializer` or else by the view's own."""
        serializer_class = serializer or self.get_serializer_class()
        page = serializer_class(self.paginate_queryset(rows), many=True, context=self.get_serializer_context())
        return self.get_paginated_response(page.data)


def also_as_file(method: Method) -> Method:
    """Mark a view's method as one that also gives files, so that `?format=` takes them and the schema lists them."""
    method.gives_files = True  # type: ignore[attr-defined]
    return method


def idempotent(method: Method) -> Method:
    """Make a view's write safe to retry, and refuse query parameters that it does not take. Put it on every write.

    With an Idempotency-Key, the work and its answer are stored in one transaction.
    """

    @wraps(method)
    def wrapper(view: Resource, request: Request, **kwargs: Any) -> Response:
        view.refuse_unknown_parameters()
        key = idempotency_key(request)
        if key is None or request.query_params.get("dry_run", "").lower() in BooleanField.TRUE_VALUES:
            return cast(Response, method(view, request, **kwargs))

        def work() -> str:
            return answer_text(cast(Response, method(view, request, **kwargs)))

        return response_from(run_once(actor=view.actor, key=key, request=request_text(request), work=work))

    return cast(Method, wrapper)


def _validated(serializer: BaseSerializer) -> dict[str, Any]:
    """Give a serializer's values, or raise its errors."""
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
