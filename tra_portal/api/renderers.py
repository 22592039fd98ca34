from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson
from rest_framework.renderers import JSONRenderer


class QuickJSONRenderer(JSONRenderer):
    """Writes the same JSON as the framework, faster. It leaves to the framework whatever is not plain ASCII data."""

    def render(
        self, data: Any, accepted_media_type: str | None = None, renderer_context: Mapping[str, Any] | None = None
    ) -> bytes:
        if data is not None and accepted_media_type == self.media_type:
            with suppress(orjson.JSONEncodeError):
                content = orjson.dumps(data, option=orjson.OPT_PASSTHROUGH_DATETIME)
                if content.isascii():
                    return content
        return bytes(super().render(data, accepted_media_type, renderer_context))

    def get_indent(self, accepted_media_type: str, renderer_context: Mapping[str, Any]) -> int | None:
        """Give the indent that the Accept header asks for. One that cannot be read must not fail work that is done."""
        with suppress(ValueError, LookupError):
            return super().get_indent(accepted_media_type, renderer_context)
        return None
