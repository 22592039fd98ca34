from threading import Lock
from typing import Any

from django.http import HttpResponse
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request


class SchemaView(SpectacularAPIView):
    """The OpenAPI schema. It takes seconds to build, so each format of it is built once in a process."""

    _lock = Lock()  # The generator loads its extensions in a way that two threads cannot share.
    _built: dict[type, tuple[bytes, str]] = {}  # By renderer: the content, and its Content-Disposition.

    def _get_schema_response(self, request: Request) -> Any:
        renderer: Any = request.accepted_renderer
        with self._lock:
            if type(renderer) not in self._built:
                response = super()._get_schema_response(request)
                content = renderer.render(response.data, renderer.media_type, {})
                self._built[type(renderer)] = content, response["Content-Disposition"]
        content, disposition = self._built[type(renderer)]
        charset = f"; charset={renderer.charset}" if renderer.charset else ""
        return HttpResponse(content, renderer.media_type + charset, headers={"Content-Disposition": disposition})
