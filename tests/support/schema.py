"""Holds the API to its own schema: `Api` passes every answer that any test gets through `check`."""

import json
import re
from functools import cache

from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft4Validator


def _strict(node):
    """Turn OpenAPI 3.0 into JSON Schema, in which an undocumented field is a fault too."""
    if isinstance(node, list):
        return [_strict(item) for item in node]
    if not isinstance(node, dict):
        return node
    strict = {key: _strict(value) for key, value in node.items()}
    if node.get("type") == "object" and "properties" in node:
        strict["additionalProperties"] = False
    return {"anyOf": [strict, {"type": "null"}]} if node.get("nullable") is True else strict


@cache
def document():
    """Give the API's schema, made strict."""
    return _strict(SchemaGenerator().get_schema(public=True))


def _content(response):
    """Give a response's body, and leave a streamed one readable."""
    content = response.getvalue()
    if response.streaming:
        response.streaming_content = [content]
    return content


def check(response):
    """Check that the schema lists a response's status and describes its JSON. A route that it lacks is passed over."""
    path = response.request["PATH_INFO"]
    method = response.request["REQUEST_METHOD"].lower()
    for pattern, operations in sorted(document()["paths"].items(), key=lambda item: item[0].count("{")):
        if re.fullmatch(re.sub(r"{\w+}", "[^/]+", pattern), path) and method in operations:
            documented = operations[method]["responses"][str(response.status_code)]
            if response.get("Content-Type") == "application/json" and (content := _content(response)):
                schema = documented["content"]["application/json"]["schema"]
                Draft4Validator({"allOf": [schema], "components": document()["components"]}).validate(
                    json.loads(content)
                )
            return
