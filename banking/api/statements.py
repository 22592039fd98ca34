"""The API for bank statements and their lines."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from banking.actions import lines
from banking.actions.statements import import_statements, withdraw_statement
from banking.models import BankLine, BankStatement, LineMatch
from banking.queries.parts import Part
from banking.queries.statements import live_matches, with_status
from banking.queries.suggestions import suggestions_for
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, MoneyField, ReasonSerializer, reading_warnings
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.schema import ProblemSerializer
from tra_portal.database.paging import MAX_ID
from tra_portal.rules.roles import FINANCE

_REFERENCES = (
    "For `invoice`, its number. For `participant`, its code. For `deposit`, DEP-000012, or a code for a new one. For "
    "`entered` and `reversal`, a key such as payment-12. For `return`, PAY-000012. For `collection` and `offset`, the "
    "id of the collection or the other line. For `send_back`, the sender's name."
)


class StatementFilesSerializer(serializers.Serializer):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)


class BankStatementSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    file_name = serializers.CharField()
    format = serializers.CharField()
    account = serializers.CharField(source="account_number")
    start_date = DateField()
    end_date = DateField()
    opening = MoneyField(source="opening_cents", allow_null=True)
    closing = MoneyField(source="closing_cents", allow_null=True)
    imported_by = serializers.CharField()
    imported_at = serializers.DateTimeField()
    withdrawn_at = serializers.DateTimeField(allow_null=True)


class StatementImportSerializer(serializers.Serializer):
    statements = BankStatementSerializer(many=True)
    matched = serializers.IntegerField(source="matched_count", help_text="New lines that were booked or recognised.")
    unidentified = serializers.IntegerField(source="unidentified_count", help_text="New lines that wait for a person.")
    repeated = serializers.IntegerField(source="repeated_count", help_text="Entries that were known already.")
    pending = serializers.IntegerField(source="pending_count", help_text="Entries that the bank has not yet booked.")
    warnings = serializers.SerializerMethodField()

    @extend_schema_field(ProblemSerializer(many=True))
    def get_warnings(self, imported: Any) -> Any:
        return ProblemSerializer(reading_warnings(imported.warnings), many=True).data


class LineMatchSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(LineMatch.Kind.values)
    key = serializers.CharField()
    description = serializers.CharField()
    amount = MoneyField(source="amount_cents")
    matched_by = serializers.CharField(help_text="Empty if it was matched by itself.")


class BankLineSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    statement = serializers.IntegerField(source="statement_id")
    date = DateField()
    amount = MoneyField(source="amount_cents", help_text="A debit is negative.")
    unidentified = MoneyField(source="waiting_cents")
    text = serializers.CharField()
    bank_reference = serializers.CharField()
    status = serializers.ChoiceField(BankLine.STATUSES)
    matches = LineMatchSerializer(source="live_matches", many=True)


class LinePartSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(LineMatch.Kind.values)
    reference = serializers.CharField(max_length=200, default="", allow_blank=True, help_text=_REFERENCES)
    amount = MoneyField(
        source="cents",
        default=None,
        allow_null=True,
        help_text="Above zero, for a debit too. Default: all that waits. A `fee` below zero makes up a short credit.",
    )


class AssigningSerializer(serializers.Serializer):
    parts = serializers.ListField(child=LinePartSerializer(), min_length=1, max_length=lines.MAX_PARTS)


class SuggestionSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    why = serializers.CharField()
    parts = LinePartSerializer(many=True)


class LineWithSuggestionsSerializer(BankLineSerializer):
    suggestions = serializers.SerializerMethodField(help_text="Likeliest first. To take one, assign its `parts`.")

    @extend_schema_field(SuggestionSerializer(many=True))
    def get_suggestions(self, line: BankLine) -> Any:
        return SuggestionSerializer(suggestions_for(line), many=True).data


class BankLineQuery(serializers.Serializer):
    status = serializers.ChoiceField(BankLine.STATUSES, required=False)
    statement = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)


@extend_schema(tags=["bank"])
class BankStatements(Resource):
    """Statements of the market's account: camt.053, camt.054, BAI2, or a bank's CSV."""

    writers = FINANCE
    queryset = BankStatement.objects.order_by("-pk")
    serializer_class = BankStatementSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(summary="Statements that were imported (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(
        summary="Import statements and match their lines, all or nothing (operator)",
        request=StatementFilesSerializer,
        responses={200: StatementImportSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        files = [(file.name, file.read()) for file in self.body(StatementFilesSerializer)["file"]]
        return Response(StatementImportSerializer(import_statements(actor=self.actor, files=files)).data)

    @extend_schema(summary="Withdraw one that should not have been imported (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, parser_classes=[ExactJSONParser])
    @idempotent
    def withdraw(self, request: Request, id: str) -> Response:
        return self.act(withdraw_statement, "statement", ReasonSerializer)


@extend_schema(tags=["bank"])
class BankLines(Resource):
    """The bank's lines. One that is not matched by itself waits as unidentified."""

    writers = FINANCE
    queryset = BankLine.objects.none()
    serializer_class = BankLineSerializer

    def get_queryset(self) -> QuerySet[BankLine]:
        return BankLine.objects.prefetch_related(Prefetch("matches", live_matches(), "live_matches")).order_by("-pk")

    def show(self, instance: Any, status: int = 200) -> Response:
        """Answer with a line, read again for its matches."""
        return super().show(self.get_queryset().get(pk=instance.pk), status)

    @extend_schema(summary="The bank's lines, newest first (operator)", parameters=[BankLineQuery])
    def list(self, request: Request) -> Response:
        query = self.query(BankLineQuery)
        return self.show_page(with_status(self.get_queryset(), query.pop("status", "")).filter(**query))

    @extend_schema(summary="One line, with suggestions (operator)", responses=LineWithSuggestionsSerializer)
    def retrieve(self, request: Request, id: str) -> Response:
        return Response(LineWithSuggestionsSerializer(self.get_object()).data)

    @extend_schema(summary="Assign or split a line (operator)", request=AssigningSerializer)
    @action(["post"], detail=True)
    @idempotent
    def assign(self, request: Request, id: str) -> Response:
        line = self.get_object()
        parts = [Part(**part) for part in self.body(AssigningSerializer)["parts"]]
        return self.show(lines.assign_line(actor=self.actor, line=line, parts=parts))

    @extend_schema(summary="Undo a line's matches, and what they booked (operator)", request=ReasonSerializer)
    @action(["post"], detail=True)
    @idempotent
    def undo(self, request: Request, id: str) -> Response:
        return self.act(lines.undo_matches, "line", ReasonSerializer)

    @extend_schema(summary="Strike out a line that is there twice (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, url_path="strike-out")
    @idempotent
    def strike_out(self, request: Request, id: str) -> Response:
        return self.act(lines.strike_out_line, "line", ReasonSerializer)
