"""The API for invoices, payments and notices of revocation."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.models import Participant
from settlement.actions.defaults import waive_step
from settlement.actions.payments import record_payment, refund_payment, reverse_payment
from settlement.api.statements import StatementLineSerializer
from settlement.documents.instructions import CURRENCY
from settlement.documents.issued import invoice_document, revocation_document
from settlement.documents.lists import INVOICES, PAYMENTS, invoices_document, payments_document
from settlement.documents.reports import transfers_document
from settlement.models import Default, Invoice, Item, Payment
from settlement.queries import records
from settlement.queries.invoices import invoice_number_in, lines_of, statements_behind
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import (
    DateField,
    DatesAndParticipantQuery,
    MoneyField,
    MonthField,
    NamedField,
    NarrowingQuery,
    ReasonSerializer,
)
from tra_portal.api.operator import OperatorSerializer
from tra_portal.api.permissions import IsOperator
from tra_portal.rules.refusals import quoted
from tra_portal.rules.roles import FINANCE


class ItemSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Item.Kind.values)
    description = serializers.CharField()
    amount = MoneyField(source="amount_cents", help_text="Positive if the participant owes it.")


class TransferSerializer(ItemSerializer):
    participant = serializers.CharField(source="participant.code")
    at = serializers.DateTimeField()


class InvoiceSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="number")
    number = serializers.CharField(source="__str__")
    participant = serializers.CharField(source="participant.code")
    kind = serializers.ChoiceField(Invoice.Kind.values)
    period = serializers.CharField()
    is_estimate = serializers.BooleanField()
    issue_date = DateField()
    due_date = DateField()
    total = MoneyField(source="total_cents", help_text="As issued. Negative if the operator pays.")
    amount_due = MoneyField(source="due_cents", help_text="What is left of it now.")
    currency = serializers.CharField(default=CURRENCY)
    status = serializers.SerializerMethodField()
    items = ItemSerializer(many=True)

    @extend_schema_field(serializers.ChoiceField(Invoice.STATUSES))
    def get_status(self, invoice: Invoice) -> str:
        return invoice.status_on(self.context["today"])


class InvoiceLineSerializer(StatementLineSerializer):
    """A line of an invoice, in the same form as a statement's."""


class WholeInvoiceSerializer(InvoiceSerializer):
    addressee = serializers.CharField()
    address = serializers.CharField()
    issuer = OperatorSerializer(allow_null=True, help_text="Whom to pay and where, as it was issued. Quote `number`.")
    lines = serializers.SerializerMethodField()
    statements = serializers.SerializerMethodField(help_text="The ids of the statements behind it.")

    @extend_schema_field(InvoiceLineSerializer(many=True))
    def get_lines(self, invoice: Invoice) -> Any:
        return InvoiceLineSerializer(lines_of(invoice), many=True).data

    def get_statements(self, invoice: Invoice) -> list[int]:
        return [statement.pk for statement in statements_behind(invoice)]


class InvoiceQuery(DatesAndParticipantQuery):
    number = serializers.CharField(max_length=20, required=False, help_text="As in INV-000012.")
    month = MonthField(required=False, help_text="In which it was issued.")


@extend_schema_field({"type": "string", "example": "INV-000012"})
class InvoiceField(serializers.Field):
    """An invoice, given by its number with or without "INV-", and shown with it."""

    def to_representation(self, value: Invoice) -> str:
        return str(value)

    def to_internal_value(self, data: Any) -> Invoice:
        text = serializers.CharField(max_length=20).run_validation(data)
        if invoice := Invoice.objects.filter(number=invoice_number_in(text) or 0).first():
            return invoice
        raise serializers.ValidationError(f"There is no invoice {quoted(text)}.", "does_not_exist")


class PaymentSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    participant = NamedField(Participant, "code")
    amount = MoneyField(source="amount_cents")
    received_date = DateField()
    reference = serializers.CharField(max_length=100)
    invoice = InvoiceField(
        default=None, allow_null=True, help_text="It goes here first. Default: what the reference quotes."
    )
    unapplied = MoneyField(source="unapplied_cents", read_only=True)
    is_reversed = serializers.BooleanField(read_only=True)
    recorded_by = serializers.CharField(read_only=True)


class RevocationSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="purchase.participant.code")
    auction = serializers.CharField(source="purchase.booking")
    at = serializers.DateTimeField()
    due_date = DateField()
    unpaid = MoneyField(source="unpaid_cents")
    forfeit = MoneyField(source="forfeit_cents")
    waived_at = serializers.DateTimeField(allow_null=True)
    undone_at = serializers.DateTimeField(allow_null=True)


class Invoices(Resource):
    """Invoices for purchases, payouts, defaults, corrections and deposits. The operator pays negative amounts."""

    queryset = Invoice.objects.none()
    serializer_class = InvoiceSerializer
    permission_classes = [IsAuthenticated]
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[Invoice]:
        return records.invoices(self.actor).prefetch_related("items")

    def get_serializer_context(self) -> dict[str, Any]:
        return {} if getattr(self, "swagger_fake_view", False) else {"today": clock.today()}

    @extend_schema(summary="Your invoices, or for an operator everyone's, newest first", parameters=[InvoiceQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(InvoiceQuery)
        invoices = INVOICES.apply(records.invoices(self.actor, query.get("number", "")), query)
        return self.file(lambda: invoices_document(invoices, clock.today())) or self.show_page(
            invoices.prefetch_related("items")
        )

    @extend_schema(summary="One invoice", responses=WholeInvoiceSerializer)
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        invoice = self.get_object()
        return self.file(lambda: invoice_document(invoice)) or Response(
            WholeInvoiceSerializer(invoice, context=self.get_serializer_context()).data
        )


@extend_schema(tags=["payments"])
class Transfers(Resource):
    """Payments received, their reversals, and money that the operator paid out."""

    serializer_class = TransferSerializer
    permission_classes = [IsAuthenticated]

    @extend_schema(summary="Money that moved either way, newest first")
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        items = records.transfers(self.actor)
        return self.file(lambda: transfers_document(items, clock.today())) or self.show_page(items)


class Payments(Resource):
    """Money that arrived from participants. It goes to the invoice that it quotes, and then to others by due date."""

    writers = FINANCE
    queryset = Payment.objects.none()
    serializer_class = PaymentSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Payment]:
        return records.payments(self.actor)

    @extend_schema(summary="Payments received from you, or for an operator from everyone", parameters=[NarrowingQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        payments = PAYMENTS.apply(self.get_queryset(), self.query(NarrowingQuery))
        return self.file(lambda: payments_document(payments, clock.today())) or self.show_page(payments)

    @extend_schema(summary="Record a payment (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        payment = record_payment(actor=self.actor, **self.body(PaymentSerializer))
        return self.show(self.get_queryset().get(pk=payment.pk), 201)

    @extend_schema(summary="Queue a refund of what is left of a payment (operator)", request=None)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def refund(self, request: Request, id: str) -> Response:
        return self.act(refund_payment, "payment")

    @extend_schema(summary="Reverse a payment that was recorded by mistake (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def reverse(self, request: Request, id: str) -> Response:
        return self.act(reverse_payment, "payment", ReasonSerializer)


@extend_schema(tags=["invoices"])
class Revocations(Resource):
    """Notices that a purchase was not paid for in time, so that its rights are revoked and a forfeit is taken."""

    writers = FINANCE
    queryset = Default.objects.none()
    serializer_class = RevocationSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Default]:
        return records.defaults(self.actor)

    @extend_schema(summary="Notices of revocation")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="One notice of revocation")
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        default = self.get_object()
        return self.file(lambda: revocation_document(default)) or self.show(default)

    @extend_schema(summary="Waive a default's step of the multiplier (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def waive(self, request: Request, id: str) -> Response:
        return self.act(waive_step, "default", ReasonSerializer)
