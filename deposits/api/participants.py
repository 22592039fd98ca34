from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.actions import participants as actions
from deposits.api.authentication import participant_of
from deposits.models import Participant
from deposits.models.participants import MAX_ADDRESS_LENGTH
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, ReasonSerializer
from tra_portal.api.permissions import IsAdministratorOrOperator
from tra_portal.rules.refusals import Forbidden, Problem, Refusal
from tra_portal.rules.roles import ADMINISTRATORS, STAFF


class ParticipantSerializer(serializers.Serializer):
    code = serializers.CharField(max_length=20)
    name = serializers.CharField(max_length=200)
    address = serializers.CharField(read_only=True)
    status = serializers.ChoiceField(["not authorised", "authorised", "suspended", "left"], read_only=True)
    agreement_date = DateField(read_only=True, allow_null=True)
    multiplier = serializers.IntegerField(read_only=True)
    is_cash_only = serializers.BooleanField(read_only=True)


class CashOnlySerializer(serializers.Serializer):
    is_cash_only = serializers.BooleanField()


class AuthorisationSerializer(serializers.Serializer):
    agreement_date = DateField()


class Participants(Resource):
    """The organisations in the market, and their standing."""

    writers = STAFF
    queryset = Participant.objects.all()
    serializer_class = ParticipantSerializer
    lookup_field = lookup_url_kwarg = "code"
    lookup_value_regex = "[^/]+"

    @extend_schema(summary="All participants (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Register a participant (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(actions.register_participant(actor=self.actor, **self.body(ParticipantSerializer)), 201)

    @extend_schema(summary="Authorise a participant (operator)", request=AuthorisationSerializer)
    @action(["post"], detail=True)
    @idempotent
    def authorise(self, request: Request, code: str) -> Response:
        return self.act(actions.authorise_participant, "participant", AuthorisationSerializer)

    @extend_schema(summary="Suspend a participant, removing its open bids (operator)", request=ReasonSerializer)
    @action(["post"], detail=True)
    @idempotent
    def suspend(self, request: Request, code: str) -> Response:
        return self.act(actions.suspend_participant, "participant", ReasonSerializer)

    @extend_schema(summary="Lift a suspension (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def reinstate(self, request: Request, code: str) -> Response:
        return self.act(actions.reinstate_participant, "participant")

    @extend_schema(summary="Demand cash only, or accept letters of credit again (operator)", request=CashOnlySerializer)
    @action(["put"], detail=True, url_path="cash-only")
    @idempotent
    def cash_only(self, request: Request, code: str) -> Response:
        return self.act(actions.set_cash_only, "participant", CashOnlySerializer)


class AddressSerializer(serializers.Serializer):
    participant = serializers.CharField(
        source="code", max_length=20, default="", help_text="A code. Only an operator gives it."
    )
    address = serializers.CharField(max_length=MAX_ADDRESS_LENGTH, allow_blank=True, help_text="In up to six lines.")


@extend_schema(tags=["invoices"])
class Address(Resource):
    """The address that a participant's invoices carry."""

    writers = ADMINISTRATORS | STAFF
    serializer_class = AddressSerializer
    permission_classes = [IsAdministratorOrOperator]

    @extend_schema(summary="Set the address on your invoices (administrator)")
    @idempotent
    def update(self, request: Request) -> Response:
        fields = self.body(AddressSerializer)
        participant = participant_named(request, fields["code"])
        return self.show(actions.set_address(actor=self.actor, participant=participant, address=fields["address"]))


def participant_named(request: Request, code: str) -> Participant:
    """Give the participant that a request is about.

    An operator names it by its code, and anyone else can only mean their own.
    """
    if not request.user.is_staff:
        own_participant = participant_of(request)
        if code.upper() not in ("", own_participant.code):
            raise Forbidden(Problem("permission_denied", "You do not act for this participant.", "participant"))
        return own_participant
    if participant := Participant.objects.filter(code=code.upper()).first():
        return participant
    raise Refusal(Problem("unknown_participant", "Give the code of a registered participant.", "participant"))
