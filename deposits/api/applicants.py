from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.actions import applicants
from deposits.api.participants import AuthorisationSerializer
from deposits.models import Applicant
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import ReasonSerializer
from tra_portal.rules.roles import STAFF


class ApplicantSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    code = serializers.CharField()
    email = serializers.CharField()
    note = serializers.CharField()
    applied_at = serializers.DateTimeField()
    status = serializers.ChoiceField(Applicant.Status.values)


class AdmissionSerializer(AuthorisationSerializer):
    code = serializers.CharField(max_length=20, default="", help_text="If not the one that it asked for.")


@extend_schema(tags=["access"])
class Applicants(Resource):
    """Organisations that have applied to become participants. They apply on the web."""

    queryset = Applicant.objects.order_by("-pk")
    serializer_class = ApplicantSerializer
    writers = STAFF

    @extend_schema(summary="Organisations that have applied (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Authorise one, and invite its contact (operator)", request=AdmissionSerializer)
    @action(["post"], detail=True)
    @idempotent
    def authorise(self, request: Request, id: str) -> Response:
        return self.act(applicants.authorise_applicant, "applicant", AdmissionSerializer)

    @extend_schema(summary="Decline one (operator)", request=ReasonSerializer)
    @action(["post"], detail=True)
    @idempotent
    def decline(self, request: Request, id: str) -> Response:
        return self.act(applicants.decline_applicant, "applicant", ReasonSerializer)
