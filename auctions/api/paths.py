"""The API for zones and paths."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.paths import add_zone, name_zone, set_path_active
from auctions.models import Path, Zone
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.rules.roles import AUCTIONS


class ZoneNamesSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    aliases = serializers.ListField(child=serializers.CharField(max_length=60), max_length=20, required=False)


class ZoneSerializer(ZoneNamesSerializer):
    code = serializers.CharField(max_length=12)


class PathStateSerializer(serializers.Serializer):
    is_active = serializers.BooleanField(help_text="It can be offered in new auctions.")


class PathSerializer(PathStateSerializer):
    name = serializers.CharField()
    zone = serializers.CharField()
    description = serializers.CharField()


class Zones(Resource):
    """Ontario's neighbours, each joined to it by a path each way."""

    writers = AUCTIONS
    queryset = Zone.objects.all()
    serializer_class = ZoneSerializer
    lookup_field = lookup_url_kwarg = "code"
    lookup_value_regex = "[^/]+"
    permission_classes = [IsOperatorOrReading]

    @extend_schema(summary="The zones that neighbour Ontario", tags=["paths"])
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Add a zone, with a path each way (operator)", tags=["paths"])
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(add_zone(actor=self.actor, **self.body(ZoneSerializer)), 201)

    @extend_schema(summary="Replace a zone's name and aliases (operator)", tags=["paths"], request=ZoneNamesSerializer)
    @idempotent
    def update(self, request: Request, code: str) -> Response:
        return self.act(name_zone, "zone", ZoneNamesSerializer)


class Paths(Resource):
    """The paths on which rights are sold: ON-x exports to a zone, and x-ON imports from it."""

    writers = AUCTIONS
    queryset = Path.objects.select_related("zone")
    serializer_class = PathSerializer
    permission_classes = [IsOperatorOrReading]
    lookup_field = lookup_url_kwarg = "name"
    lookup_value_regex = "[^/]+"

    @extend_schema(summary="All paths")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Retire or restore a path (operator)", request=PathStateSerializer)
    @idempotent
    def update(self, request: Request, name: str) -> Response:
        return self.act(set_path_active, "path", PathStateSerializer)
