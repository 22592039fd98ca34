from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from rest_framework.request import Request

from tra_portal.api.base import Resource
from tra_portal.monitoring.metrics import exposition


class Metrics(Resource):
    """The portal's metrics. They are not public, since the count of bids would tell rivals how busy a round is."""

    ignores_accept = True

    @extend_schema(summary="Metrics for Prometheus (operator)", responses={(200, "text/plain"): OpenApiTypes.STR})
    def retrieve(self, request: Request) -> HttpResponse:
        return HttpResponse(exposition(), content_type=CONTENT_TYPE_PLAIN_0_0_4)
