"""The API for rights held and their assignment."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Auction, Path
from deposits.api.authentication import participant_of
from deposits.models import Participant
from settlement.actions import assignments as actions
from settlement.documents.reports import holdings_document
from settlement.models import Assignment
from settlement.queries import records
from settlement.queries.rights import spans
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MonthField, NamedField, WholeField
from tra_portal.api.permissions import IsOperator, IsParticipant
from tra_portal.rules.roles import FINANCE, TRADERS


class HoldingSerializer(serializers.Serializer):
    participant = serializers.CharField(source="participant.code")
    auction = serializers.CharField()
    path = serializers.CharField()
    mw = serializers.IntegerField()
    valid_from = DateField()
    valid_to = DateField()


class HoldingQuery(serializers.Serializer):
    month = MonthField(required=False, help_text="Only what is held in this month, as 2027-01.")


class ApplicationSerializer(serializers.Serializer):
    assignee = serializers.CharField(max_length=20, help_text="A participant's code.")
    auction = NamedField(Auction, "name")
    path = NamedField(Path, "name")
    mw = WholeField()
    months = serializers.ListField(child=MonthField(), max_length=12)


class EnteredApplicationSerializer(ApplicationSerializer):
    assignor = NamedField(Participant, "code")
    is_accepted = serializers.BooleanField(default=False, help_text="The assignee has signed too.")


class AssignmentSerializer(ApplicationSerializer):
    id = serializers.IntegerField()
    assignor = serializers.CharField(source="assignor.code")
    assignee = serializers.CharField(source="assignee.code")
    status = serializers.ChoiceField(Assignment.Status.values)
    moved_months = serializers.ListField(child=MonthField(), help_text="Those that began after the answer.")
    applied_at = serializers.DateTimeField()
    ended_at = serializers.DateTimeField(allow_null=True)


class Holdings(Resource):
    """Rights held, as spans of consecutive months with the same MW from one auction on one path."""

    serializer_class = HoldingSerializer
    permission_classes = [IsAuthenticated]

    @extend_schema(
        summary="Your rights, or for an operator everyone's, latest auction first", parameters=[HoldingQuery]
    )
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        held = spans(records.holdings(self.actor).filter(**self.query(HoldingQuery)))
        return self.file(lambda: holdings_document(held, clock.today())) or self.show_page(held)


@extend_schema(tags=["holdings"])
class Assignments(Resource):
    """Rights passed to another participant: the holder applies, the assignee accepts, and the operator verifies."""

    writers = TRADERS | FINANCE
    queryset = Assignment.objects.none()
    serializer_class = AssignmentSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Assignment]:
        return records.assignments(self.actor)

    @extend_schema(summary="Assignments from you and to you")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Apply to assign rights", request=ApplicationSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        assignor = participant_of(request)
        return self.show(
            actions.apply_to_assign(actor=self.actor, assignor=assignor, **self.body(ApplicationSerializer)), 201
        )

    @extend_schema(
        summary="Enter an application that came by other means (operator)",
        request=EnteredApplicationSerializer,
        responses={201: AssignmentSerializer},
    )
    @action(["post"], detail=False, permission_classes=[IsOperator])
    @idempotent
    def enter(self, request: Request) -> Response:
        return self.show(actions.enter_assignment(actor=self.actor, **self.body(EnteredApplicationSerializer)), 201)

    @extend_schema(summary="Accept an assignment to you", request=None)
    @action(["post"], detail=True, permission_classes=[IsParticipant])
    @idempotent
    def accept(self, request: Request, id: str) -> Response:
        return self.act(actions.accept_assignment, "assignment")

    @extend_schema(summary="Decline an assignment to you", request=None)
    @action(["post"], detail=True, permission_classes=[IsParticipant])
    @idempotent
    def decline(self, request: Request, id: str) -> Response:
        return self.act(actions.decline_assignment, "assignment")

    @extend_schema(summary="Withdraw an application that is not yet accepted", request=None)
    @action(["post"], detail=True, permission_classes=[IsParticipant])
    @idempotent
    def withdraw(self, request: Request, id: str) -> Response:
        return self.act(actions.withdraw_assignment, "assignment")

    @extend_schema(summary="Verify an accepted assignment (operator)", request=None)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def verify(self, request: Request, id: str) -> Response:
        return self.act(actions.verify_assignment, "assignment")


class AssigneeSerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()


class AssigneeQuery(serializers.Serializer):
    q = serializers.CharField(min_length=2, max_length=100, help_text="Part of a code or a name.")


@extend_schema(tags=["holdings"])
class Assignees(Resource):
    """The participants to which you can assign rights."""

    serializer_class = AssigneeSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="Find up to ten participants by code or name", parameters=[AssigneeQuery])
    def list(self, request: Request) -> Response:
        return self.show_page(records.assignees(participant_of(request), self.query(AssigneeQuery)["q"]))
