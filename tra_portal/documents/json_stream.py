import json
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from django.http import StreamingHttpResponse

_CHUNK_ROWS = 500


def json_stream(value: Mapping[str, Any]) -> StreamingHttpResponse:
    """Give a response that writes JSON as it is sent, so that long lists are never all in memory.

    An iterator among the values, at any depth of objects, is written as a list while it is read.
    """
    return StreamingHttpResponse(_json_pieces(value), "application/json")


def _json_pieces(value: object) -> Iterator[str]:
    """Write a value as JSON, a piece at a time."""
    if isinstance(value, Mapping):
        yield "{"
        for index, (key, member) in enumerate(value.items()):
            yield f"{',' if index else ''}{json.dumps(key)}:"
            yield from _json_pieces(member)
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
