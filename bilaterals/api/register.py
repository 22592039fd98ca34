"""The API for delivery points, leave to use contracts, and notices of intent to suspend."""

from django.http import QueryDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Zone
from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.suspensions import give_notice_of_intent
from bilaterals.formats.locations import read_locations
from bilaterals.models import Location, Permit, SuspensionNotice
from bilaterals.rules.terms import LocationKind
from deposits.models import Participant
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import NamedField, ReasonSerializer, TableSerializer, reading_warnings
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.roles import STAFF
from tra_portal.tables import Rows


class LocationSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=40)
    kind = serializers.ChoiceField([kind.value for kind in LocationKind])
    metered_participant = NamedField(Participant, "code", default=None, allow_null=True)
    zone = NamedField(Zone, "code", default=None, allow_null=True, help_text="Of an intertie.")

    def validate_name(self, name: str) -> str:
        return name.upper()


class RegisteredSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    warnings = ProblemSerializer(many=True)


class PermitSerializer(serializers.Serializer):
    participant = NamedField(Participant, "code")
    is_in_force = serializers.BooleanField(default=True, help_text="False takes it away.")


class SuspensionNoticeSerializer(ReasonSerializer):
    participant = NamedField(Participant, "code")
    suspension = serializers.IntegerField(
        source="suspension_id", read_only=True, allow_null=True, help_text="Null for an intent."
    )
    issued_at = serializers.DateTimeField(read_only=True)
    counterparties = serializers.ListField(child=serializers.CharField(), read_only=True)


@extend_schema(tags=["contracts"])
class Locations(Resource):
    """The register of delivery points and interties. A table has name, kind, metered_participant and zone."""

    queryset = Location.objects.select_related("metered_participant", "zone")
    serializer_class = LocationSerializer
    permission_classes = [IsAuthenticated]
    parser_classes = [ExactJSONParser, MultiPartParser]
    writers = STAFF

    @extend_schema(summary="The delivery points")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(
        summary="Register one, or a table of them (operator)",
        request={"application/json": LocationSerializer, "multipart/form-data": TableSerializer},
        responses={201: RegisteredSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        if isinstance(request.data, QueryDict):
            file = self.body(TableSerializer)["file"]
            rows = read_locations(file.name, file.read())
        else:
            rows = Rows([Location(**self.body(LocationSerializer))], [])
        count = len(register_locations(actor=self.actor, rows=rows))
        return Response(RegisteredSerializer({"count": count, "warnings": reading_warnings(rows.warnings)}).data, 201)


@extend_schema(tags=["contracts"])
class Permits(Resource):
    """The operator's leave for participants to sell and buy under contracts."""

    queryset = Permit.objects.select_related("participant").order_by("pk")
    serializer_class = PermitSerializer
    writers = STAFF

    @extend_schema(summary="Who has, or has had, leave")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Give leave, or take it away")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(set_leave(actor=self.actor, **self.body(PermitSerializer)), 201)


@extend_schema(tags=["contracts"])
class SuspensionNotices(Resource):
    """Notices of intent to suspend, and suspensions, with the counterparties that were told of each."""

    queryset = SuspensionNotice.objects.select_related("participant").order_by("-pk")
    serializer_class = SuspensionNoticeSerializer
    writers = STAFF

    @extend_schema(summary="Notices about suspensions, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Give notice of intent to suspend")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(give_notice_of_intent(actor=self.actor, **self.body(SuspensionNoticeSerializer)), 201)
