"""The API for statements, objections to them, and booked auctions."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Path
from settlement.actions.disagreements import MAX_REASON_LENGTH, decide_disagreement, file_disagreement
from settlement.actions.statements import delay_statements
from settlement.documents.issued import statement_document
from settlement.documents.lists import statements_document
from settlement.models import Booking, Disagreement, Statement
from settlement.queries import records
from settlement.queries.statements import hours_of
from settlement.rules.dates import Stage
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField, MonthField, NamedField
from tra_portal.api.permissions import IsOperator, IsParticipant
from tra_portal.rules.roles import FINANCE, TRADERS

_KINDS = ["payouts", "purchases"]


class StatementLineSerializer(serializers.Serializer):
    description = serializers.CharField()
    path = serializers.CharField(allow_null=True)
    mw = serializers.IntegerField(allow_null=True)
    price = MoneyField(source="price_cents", allow_null=True, help_text="For each MW.")
    amount = MoneyField(source="amount_cents")


class StatementHourSerializer(serializers.Serializer):
    path = serializers.CharField()
    hour = serializers.IntegerField()
    congestion_price = MoneyField(source="price_cents", allow_null=True)
    paid_per_mw = MoneyField(source="rate_cents")
    mw = serializers.IntegerField()
    amount = MoneyField(source="amount_cents")
    note = serializers.CharField()


class StatementSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code")
    kind = serializers.ChoiceField(_KINDS, source="run.kind")
    subject = serializers.CharField(source="run.subject", help_text="The trading day, or the auction.")
    stage = serializers.ChoiceField([stage.value for stage in Stage], source="run.stage")
    issue_date = DateField(source="run.issue_date")
    deadline_date = DateField(source="run.deadline_date", help_text="To disagree, or after the last one to dispute.")
    total = MoneyField(source="total_cents", help_text="What you are paid for a day, or what you pay for an auction.")
    difference = MoneyField(source="difference_cents", help_text="From the statement before it.")
    cash_applied = MoneyField(
        source="cash_applied_cents", allow_null=True, help_text="What cash deposits paid of a purchase."
    )
    lines = StatementLineSerializer(many=True)


class FullStatementSerializer(StatementSerializer):
    hours = serializers.SerializerMethodField()

    @extend_schema_field(StatementHourSerializer(many=True))
    def get_hours(self, statement: Statement) -> Any:
        return StatementHourSerializer(hours_of(statement), many=True).data


class StatementQuery(serializers.Serializer):
    kind = serializers.ChoiceField(_KINDS, required=False)
    day = DateField(required=False, help_text="A trading day.")
    month = MonthField(required=False, help_text="Of the trading day, or of the auction's last close.")


class FilingSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Disagreement.Kind.values)
    reason = serializers.CharField(max_length=MAX_REASON_LENGTH)


class DisagreementSerializer(FilingSerializer):
    id = serializers.IntegerField()
    statement = serializers.IntegerField(source="statement_id")
    filed_at = serializers.DateTimeField()
    status = serializers.ChoiceField(Disagreement.Status.values)
    decision = serializers.CharField()
    decided_at = serializers.DateTimeField(allow_null=True)
    dispute_by_date = DateField(allow_null=True, help_text="Null until a decision, and until any adjustment is stated.")


class DecisionSerializer(serializers.Serializer):
    is_upheld = serializers.BooleanField()
    decision = serializers.CharField(max_length=MAX_REASON_LENGTH)
    amount = MoneyField(source="amount_cents", required=False, help_text="An adjustment in the participant's favour.")
    path = NamedField(Path, "name", required=False, help_text="Whose balance bears it. Default: the statement's paths.")


class DelaySerializer(serializers.Serializer):
    is_delayed = serializers.BooleanField()


class BookingSerializer(DelaySerializer):
    id = serializers.IntegerField()
    auction = serializers.CharField()
    trade_date = DateField()
    next_statement = serializers.CharField(source="stage")
    next_statement_at = serializers.DateTimeField(source="statement_at", allow_null=True)


class Statements(Resource):
    """Statements of a trading day's payouts or an auction's purchases. Each restates the whole day or auction."""

    writers = TRADERS
    queryset = Statement.objects.none()
    serializer_class = FullStatementSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Statement]:
        return records.statements(self.actor)

    @extend_schema(
        summary="Statements, newest first", parameters=[StatementQuery], responses=StatementSerializer(many=True)
    )
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        statements = records.statements(self.actor, **self.query(StatementQuery))
        download = self.file(lambda: statements_document(statements, clock.today()))
        return download or self.show_page(statements, StatementSerializer)

    @extend_schema(summary="One statement, to the hour")
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        statement = self.get_object()
        return self.file(lambda: statement_document(statement)) or self.show(statement)

    @extend_schema(
        summary="File a notice of disagreement or a dispute",
        request=FilingSerializer,
        responses={201: DisagreementSerializer},
    )
    @action(["post"], detail=True, permission_classes=[IsParticipant])
    @idempotent
    def disagreements(self, request: Request, id: str) -> Response:
        disagreement = file_disagreement(actor=self.actor, statement=self.get_object(), **self.body(FilingSerializer))
        return Response(DisagreementSerializer(disagreement).data, 201)


@extend_schema(tags=["statements"])
class Disagreements(Resource):
    """Participants' objections to statements, and the operator's decisions on them."""

    writers = FINANCE
    queryset = Disagreement.objects.none()
    serializer_class = DisagreementSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Disagreement]:
        return records.disagreements(self.actor)

    @extend_schema(summary="Notices of disagreement and disputes")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Decide one (operator)", request=DecisionSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def decide(self, request: Request, id: str) -> Response:
        return self.act(decide_disagreement, "disagreement", DecisionSerializer)


@extend_schema(tags=["statements"])
class Bookings(Resource):
    """Concluded auctions whose bidders have been charged, and when each one's next statement is due."""

    writers = FINANCE
    queryset = Booking.objects.select_related("auction").order_by("-pk")
    serializer_class = BookingSerializer

    @extend_schema(summary="Booked auctions (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Delay or resume an auction's statements (operator)", request=DelaySerializer)
    @idempotent
    def update(self, request: Request, id: str) -> Response:
        return self.act(delay_statements, "booking", DelaySerializer)
