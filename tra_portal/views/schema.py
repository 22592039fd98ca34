from threading import Lock
from typing import Any

from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request


class SchemaView(SpectacularAPIView):
    _lock = Lock()  # The generator loads its extensions in a way that two threads cannot share.

    def _get_schema_response(self, request: Request) -> Any:
        with self._lock:
            return super()._get_schema_response(request)
