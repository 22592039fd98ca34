from typing import Any

from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from tra_portal.database.paging import AFTER, MAX_ID, last_id, page_start

PAGE_SIZE = 200
MAX_PAGE = 1_000_000


class _PageQuery(serializers.Serializer):
    page = serializers.IntegerField(min_value=1, max_value=MAX_PAGE, default=1)
    after = serializers.IntegerField(min_value=1, max_value=MAX_ID, default=None)


class Pages(BasePagination):
    """Pages a list as `{"results", "next"}`. One extra row says whether there is a next page, so none is counted."""

    next_url: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = _PageQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        page = query.validated_data["page"]
        start = page_start(queryset, after_id=query.validated_data[AFTER], usual_start=(page - 1) * PAGE_SIZE)
        rows = list(queryset[start : start + PAGE_SIZE + 1])
        if len(rows) > PAGE_SIZE:
            self.next_url = replace_query_param(request.build_absolute_uri(), "page", page + 1)
            if after_id := last_id(queryset, rows[:PAGE_SIZE]):
                self.next_url = replace_query_param(self.next_url, AFTER, after_id)
        return rows[:PAGE_SIZE]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next_url})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        next_url = {"type": "string", "format": "uri", "nullable": True, "example": None}
        return {"type": "object", "required": ["results", "next"], "properties": {"results": schema, "next": next_url}}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            _whole_parameter("page", f"{PAGE_SIZE} rows a page.", MAX_PAGE),
            _whole_parameter(AFTER, "Set in `next`, so that no row comes twice if others were added since.", MAX_ID),
        ]


def _whole_parameter(name: str, description: str, most: int) -> dict[str, Any]:
    """Describe, for the schema, a query parameter that is a whole number from 1 to `most`."""
    schema = {"type": "integer", "minimum": 1, "maximum": most}
    return {"name": name, "in": "query", "description": description, "schema": schema}
