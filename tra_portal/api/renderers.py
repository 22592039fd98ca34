from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson
from rest_framework.renderers import JSONRenderer


class QuickJSONRenderer(JSONRenderer):
    """The framework's own bytes, sooner. It leaves to the framework whatever is not plain ASCII data."""

    def render(
        self, data: Any, accepted_media_type: str | None = None, renderer_context: Mapping[str, Any] | None = None
    ) -> bytes:
        if data is not None and accepted_media_type == self.media_type:
            with suppress(orjson.JSONEncodeError):
                if (content := orjson.dumps(data, option=orjson.OPT_PASSTHROUGH_DATETIME)).isascii():
                    return content
        return bytes(super().render(data, accepted_media_type, renderer_context))
