"""The API for what contracts settle on, for statements, and for each day's amounts."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from bilaterals.actions.importing import import_values
from bilaterals.documents import amount_rows, amounts_document, mwh, statement_document
from bilaterals.models import ContractDay, ContractStatement, DataFile
from bilaterals.queries.contracts import lines_with, statements_of
from bilaterals.rules.terms import Series
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField, TableSerializer
from tra_portal.rules.roles import FINANCE


class ValuesUploadSerializer(TableSerializer):
    series = serializers.ChoiceField([series.value for series in Series])


class ValuesFileSerializer(serializers.Serializer):
    name = serializers.CharField()
    series = serializers.CharField()
    first_date = DateField()
    last_date = DateField()
    changed_count = serializers.IntegerField(help_text="Days of a location or component.")
    imported_at = serializers.DateTimeField()
    warnings = serializers.ListField(child=serializers.CharField(), default=list, help_text="Only as it is imported.")


class ContractAmountSerializer(serializers.Serializer):
    seller = serializers.CharField(source="contract.seller.code")
    buyer = serializers.CharField(source="contract.buyer.code")
    location = serializers.CharField(source="contract.location")
    market = serializers.CharField(source="contract.market")
    mwh = serializers.CharField()
    value = MoneyField(help_text="Positive for the buyer, which is credited, and negative for the seller.")
    uplift = MoneyField()


class HourAmountSerializer(ContractAmountSerializer):
    hour = serializers.IntegerField()
    price = MoneyField(allow_null=True, help_text="In real time, the mean of the hour's twelve.")


class PartyAmountSerializer(ContractAmountSerializer):
    participant = serializers.CharField()


class ContractStatementSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code")
    date = DateField(source="day.date")
    version = serializers.IntegerField()
    issued_at = serializers.DateTimeField()
    total = MoneyField(source="total_cents", help_text="Positive if you are credited.")
    held = serializers.ListField(child=serializers.CharField(), help_text="Contracts left out, and what each lacks.")


class WholeContractStatementSerializer(ContractStatementSerializer):
    hours = serializers.SerializerMethodField()

    @extend_schema_field(HourAmountSerializer(many=True))
    def get_hours(self, statement: ContractStatement) -> Any:
        hours = []
        for line in lines_with(statement.line_ids):
            sign = line.sign_for(statement.participant_id)
            hours += [
                {"contract": line.submission.contract, "hour": hour, "mwh": mwh(kwh), "price": price}
                | {"value": sign * value, "uplift": sign * uplift}
                for hour, kwh, price, value, uplift in line.hours
            ]
        return HourAmountSerializer(hours, many=True).data


class DayAmountsSerializer(serializers.Serializer):
    date = DateField()
    version = serializers.IntegerField()
    held = serializers.ListField(child=serializers.CharField())
    amounts = serializers.SerializerMethodField(help_text="They sum to zero.")

    @extend_schema_field(PartyAmountSerializer(many=True))
    def get_amounts(self, day: ContractDay) -> Any:
        rows = (
            {"contract": line.submission.contract, "participant": code, "mwh": mwh(sum(line.kwh))}
            | {"value": value, "uplift": uplift}
            for line, code, value, uplift in amount_rows(day)
        )
        return PartyAmountSerializer(rows, many=True).data


class DayQuery(serializers.Serializer):
    date = DateField(help_text="A trading day.")


class AnyDayQuery(serializers.Serializer):
    date = DateField(source="day__date", required=False, help_text="A trading day.")


@extend_schema(tags=["contracts"])
class ValueFiles(Resource):
    """The meter readings, locational prices and uplift rates that contracts settle on."""

    queryset = DataFile.objects.order_by("-pk")
    serializer_class = ValuesFileSerializer
    parser_classes = [MultiPartParser]
    writers = FINANCE

    @extend_schema(summary="The files that were imported, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Import a table of one series", request=ValuesUploadSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        body = self.body(ValuesUploadSerializer)
        file = body["file"]
        record, warnings = import_values(actor=self.actor, series=body["series"], name=file.name, data=file.read())
        return self.show(vars(record) | {"warnings": warnings}, 201)


@extend_schema(tags=["contracts"])
class ContractStatements(Resource):
    """Each party's statement for a day of contracts. A revision gives a new version."""

    queryset = ContractStatement.objects.none()
    serializer_class = WholeContractStatementSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[ContractStatement]:
        return statements_of(self.actor)

    @extend_schema(
        summary="Contract statements, newest first",
        parameters=[AnyDayQuery],
        responses=ContractStatementSerializer(many=True),
    )
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().filter(**self.query(AnyDayQuery)), ContractStatementSerializer)

    @extend_schema(summary="One contract statement, by the hour")
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        statement = self.get_object()
        return self.file(lambda: statement_document(statement)) or self.show(statement)


@extend_schema(tags=["contracts"])
class DayAmounts(Resource):
    """A day's contract amounts, for the energy market's settlement."""

    serializer_class = DayAmountsSerializer

    @extend_schema(summary="A settled day's amounts; 404 until then", parameters=[DayQuery])
    @also_as_file
    def retrieve(self, request: Request) -> HttpResponseBase:
        day = get_object_or_404(ContractDay, **self.query(DayQuery))
        return self.file(lambda: amounts_document(day)) or self.show(day)
