import json
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from django.http import StreamingHttpResponse

_CHUNK_ROWS = 500


def json_stream(value: Mapping[str, Any]) -> StreamingHttpResponse:
    """An iterator among its values, at any depth of objects, is written as a list while it is read."""
    return StreamingHttpResponse(_pieces(value), "application/json")


def _pieces(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield "{"
        for index, (key, each) in enumerate(value.items()):
            yield f"{',' if index else ''}{json.dumps(key)}:"
            yield from _pieces(each)
        yield "}"
    elif isinstance(value, Iterator):
        yield "["
        separator = ""
        while rows := list(islice(value, _CHUNK_ROWS)):
            yield separator + json.dumps(rows)[1:-1]
            separator = ","
        yield "]"
    else:
        yield json.dumps(value)
