"""The API for payment runs, their transfers, and what is still owed."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from banking.actions import runs
from banking.documents.runs import advice_document, run_document
from banking.downloads import run_file
from banking.models import PaymentRun, Transfer, TransferPart
from banking.queries.runs import Owed, cautions, owed, run_problems, transfers_seen_by
from settlement.queries import records
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import MoneyField, ReasonSerializer
from tra_portal.api.permissions import IsOperator
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.roles import FINANCE


class NettedSerializer(serializers.Serializer):
    description = serializers.CharField()
    amount = MoneyField(source="cents")


class TransferPartSerializer(serializers.Serializer):
    remittance = serializers.IntegerField(source="remittance_id")
    description = serializers.CharField(source="remittance.description")
    amount = MoneyField(source="amount_cents")
    netted = serializers.SerializerMethodField(help_text="The debts that `amount` is already net of.")

    @extend_schema_field(NettedSerializer(many=True))
    def get_netted(self, part: TransferPart) -> Any:
        return NettedSerializer([{"description": text, "cents": cents} for text, cents in part.netted], many=True).data


class BankTransferSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    reference = serializers.CharField(source="__str__")
    run = serializers.IntegerField(source="run_id")
    payee = serializers.CharField()
    participant = serializers.CharField(source="participant.code", default=None, allow_null=True)
    payee_account = serializers.IntegerField(source="account_id")
    account = serializers.CharField(source="account.masked")
    amount = MoneyField(source="amount_cents")
    status = serializers.ChoiceField(Transfer.Status.values)
    note = serializers.CharField()
    sent_at = serializers.DateTimeField(source="run.sent_at", allow_null=True)
    parts = TransferPartSerializer(many=True)


class PaymentRunSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    reference = serializers.CharField(source="__str__")
    status = serializers.ChoiceField(PaymentRun.Status.values)
    total = MoneyField(source="total_cents")
    prepared_by = serializers.CharField()
    prepared_at = serializers.DateTimeField()
    approved_by = serializers.CharField()
    file_format = serializers.CharField()
    sent_at = serializers.DateTimeField(allow_null=True)
    note = serializers.CharField()


class WholeRunSerializer(PaymentRunSerializer):
    transfers = serializers.SerializerMethodField()
    problems = serializers.SerializerMethodField(help_text="While there are any, it cannot go on.")
    cautions = serializers.SerializerMethodField(help_text="What its approver should look into.")

    @extend_schema_field(BankTransferSerializer(many=True))
    def get_transfers(self, run: PaymentRun) -> Any:
        transfers = run.transfers.select_related("participant", "account").prefetch_related("parts__remittance")
        return BankTransferSerializer(transfers, many=True).data

    @extend_schema_field(ProblemSerializer(many=True))
    def get_problems(self, run: PaymentRun) -> Any:
        return ProblemSerializer(run_problems(run) if run.is_open else [], many=True).data

    def get_cautions(self, run: PaymentRun) -> list[str]:
        return cautions(run) if run.is_open else []


class RunApprovalSerializer(serializers.Serializer):
    total = MoneyField(source="total_cents", help_text="It must be the run's.")


class RunFormatSerializer(serializers.Serializer):
    file_format = serializers.ChoiceField(PaymentRun.Format.values)


class RunSendingSerializer(serializers.Serializer):
    has_gone = serializers.BooleanField(default=False, help_text="The run has changed, but the bank cannot stop it.")


class RunCancellingSerializer(ReasonSerializer):
    is_file_unsent = serializers.BooleanField(default=False, help_text="Must be true once its file is made.")


class OwedSerializer(serializers.Serializer):
    remittance = serializers.IntegerField(source="remittance.pk")
    payee = serializers.CharField(source="remittance.payee")
    description = serializers.CharField(source="remittance.description")
    amount = MoneyField(source="remittance.amount_cents")
    state = serializers.ChoiceField(Owed.STATES)
    detail = serializers.CharField()


@extend_schema(tags=["bank"])
class PaymentRuns(Resource):
    """Payment runs: one operator prepares one and another approves it, then its file is made, and it is sent."""

    writers = FINANCE
    queryset = PaymentRun.objects.defer("file").order_by("-pk")
    serializer_class = WholeRunSerializer

    @extend_schema(summary="Payment runs, newest first (operator)", responses=PaymentRunSerializer(many=True))
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset(), PaymentRunSerializer)

    @extend_schema(summary="One run: who gets what, and why (operator)")
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        run = self.get_object()
        return self.file(lambda: run_document(run)) or self.show(run)

    @extend_schema(summary="Prepare a run of all that is due and may go (operator)", request=None)
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(runs.prepare_run(actor=self.actor), 201)

    @extend_schema(summary="Cancel a run, and prepare a new one (operator)", request=None)
    @action(["post"], detail=True, url_path="prepare-again")
    @idempotent
    def prepare_again(self, request: Request, id: str) -> Response:
        return self.act(runs.prepare_again, "run")

    @extend_schema(summary="Approve another operator's run (operator)", request=RunApprovalSerializer)
    @action(["post"], detail=True)
    @idempotent
    def approve(self, request: Request, id: str) -> Response:
        return self.act(runs.approve_run, "run", RunApprovalSerializer)

    @extend_schema(summary="Make its file for the bank, once (operator)", request=RunFormatSerializer)
    @action(["post"], detail=True)
    @idempotent
    def export(self, request: Request, id: str) -> Response:
        return self.act(runs.export_run, "run", RunFormatSerializer)

    @extend_schema(
        summary="The file that was made (operator)",
        responses={(200, "application/xml"): OpenApiTypes.BINARY, (200, "text/csv"): OpenApiTypes.BINARY},
    )
    @action(["get"], detail=True, url_path="file", ignores_accept=True)
    def bank_file(self, request: Request, id: str) -> HttpResponseBase:
        return run_file(self.get_object())

    @extend_schema(summary="Record that the bank has its file (operator)", request=RunSendingSerializer)
    @action(["post"], detail=True)
    @idempotent
    def sent(self, request: Request, id: str) -> Response:
        return self.act(runs.send_run, "run", RunSendingSerializer)

    @extend_schema(summary="Cancel one that is not sent (operator)", request=RunCancellingSerializer)
    @action(["post"], detail=True)
    @idempotent
    def cancel(self, request: Request, id: str) -> Response:
        return self.act(runs.cancel_run, "run", RunCancellingSerializer)


@extend_schema(tags=["bank"])
class BankTransfers(Resource):
    """What payment runs pay each payee. As a file, a transfer is its remittance advice."""

    writers = FINANCE
    queryset = Transfer.objects.none()
    serializer_class = BankTransferSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Transfer]:
        return transfers_seen_by(self.actor)

    @extend_schema(summary="What has been sent to you, or for an operator every transfer")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="One transfer, or its remittance advice")
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        transfer = self.get_object()
        return self.file(lambda: advice_document(transfer)) or self.show(transfer)

    @extend_schema(summary="Take one out of its run, and hold it (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def hold(self, request: Request, id: str) -> Response:
        return self.act(runs.hold_transfer, "transfer", ReasonSerializer)

    @extend_schema(summary="Record that one came back, so that it is owed again (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, url_path="came-back", permission_classes=[IsOperator])
    @idempotent
    def came_back(self, request: Request, id: str) -> Response:
        return self.act(runs.return_transfer, "transfer", ReasonSerializer)


@extend_schema(tags=["bank"])
class OwedPayments(Resource):
    """Payments that are due and have not left, each with what it waits for."""

    serializer_class = OwedSerializer
    permission_classes = [IsAuthenticated]

    @extend_schema(summary="The state of what you are owed, or for an operator of what anyone is")
    def list(self, request: Request) -> Response:
        return self.show_page(owed(records.remittances(self.actor)))
