"""The API for payments to send and amounts to collect."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.actions import collections, remittances
from settlement.documents.lists import REMITTANCES
from settlement.documents.reports import remittances_document
from settlement.models import Collection, Remittance
from settlement.queries import records
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField, NarrowingQuery, ReasonSerializer
from tra_portal.api.permissions import IsOperator
from tra_portal.rules.roles import FINANCE


class RemittanceSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Remittance.Kind.values)
    payee = serializers.CharField()
    participant = serializers.CharField(source="participant.code", default=None, allow_null=True)
    invoice = serializers.IntegerField(source="invoice.number", default=None, allow_null=True)
    description = serializers.CharField()
    amount = MoneyField(source="amount_cents", help_text="Until it is sent, this falls if it is netted against a debt.")
    status = serializers.ChoiceField(Remittance.Status.values)
    note = serializers.CharField()
    queued_at = serializers.DateTimeField()
    awaits_confirmation = serializers.BooleanField(help_text="One operator has recorded it as sent.")
    sent_at = serializers.DateTimeField(allow_null=True)
    reference = serializers.CharField()


class RemittanceQuery(NarrowingQuery):
    status = serializers.ChoiceField(Remittance.Status.values, required=False)


class SendingSerializer(serializers.Serializer):
    amount = MoneyField(source="amount_cents", help_text="It must be what is queued.")
    reference = serializers.CharField(max_length=100, default="", allow_blank=True)


class SignedSerializer(serializers.Serializer):
    results = RemittanceSerializer(many=True)
    next = serializers.CharField(default=None, allow_null=True, help_text="Always null.")


class CollectionSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Collection.Kind.values)
    description = serializers.CharField()
    amount = MoneyField(source="amount_cents")
    status = serializers.ChoiceField(Collection.Status.values)
    raised_at = serializers.DateTimeField()
    received_date = DateField(allow_null=True)
    reference = serializers.CharField()


class CollectionQuery(serializers.Serializer):
    status = serializers.ChoiceField(Collection.Status.values, required=False)


class ArrivalSerializer(serializers.Serializer):
    received_date = DateField()
    reference = serializers.CharField(max_length=100, default="", allow_blank=True)


class RentReceivedSerializer(ArrivalSerializer):
    amount = MoneyField(source="amount_cents")
    reference = serializers.CharField(max_length=100)


@extend_schema(tags=["payments"])
class Remittances(Resource):
    """What the operator is to send: credits, refunds, returned deposits, disbursements and repayments."""

    writers = FINANCE
    queryset = Remittance.objects.none()
    serializer_class = RemittanceSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Remittance]:
        return records.remittances(self.actor)

    @extend_schema(summary="What is to be sent to you, or for an operator to anyone", parameters=[RemittanceQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(RemittanceQuery)
        rows = REMITTANCES.apply(self.get_queryset(), query)
        if "status" in query:
            rows = rows.filter(status=query["status"])
        return self.file(lambda: remittances_document(rows, clock.today())) or self.show_page(rows)

    @extend_schema(summary="Record one as sent; a second operator must too (operator)", request=SendingSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def sent(self, request: Request, id: str) -> Response:
        return self.act(remittances.record_sent, "remittance", SendingSerializer)

    @extend_schema(
        summary="Record as sent all the payments that may go, given their total (operator)",
        operation_id="remittances_all_sent",
        request=SendingSerializer,
        responses={200: SignedSerializer},
    )
    @action(["post"], detail=False, url_path="sent", permission_classes=[IsOperator])
    @idempotent
    def all_sent(self, request: Request) -> Response:
        signed = remittances.record_all_sent(actor=self.actor, **self.body(SendingSerializer))
        return Response(SignedSerializer({"results": signed}).data)

    @extend_schema(summary="Hold one (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def hold(self, request: Request, id: str) -> Response:
        return self.act(remittances.hold_remittance, "remittance", ReasonSerializer)

    @extend_schema(summary="Release one that is held (operator)", request=None)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def release(self, request: Request, id: str) -> Response:
        return self.act(remittances.release_remittance, "remittance")

    @extend_schema(summary="Cancel one that need not go (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def cancel(self, request: Request, id: str) -> Response:
        return self.act(remittances.cancel_remittance, "remittance", ReasonSerializer)

    @extend_schema(summary="Record that one came back, so that it is owed again (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, url_path="came-back", permission_classes=[IsOperator])
    @idempotent
    def came_back(self, request: Request, id: str) -> Response:
        return self.act(remittances.record_came_back, "remittance", ReasonSerializer)


@extend_schema(tags=["payments"])
class Collections(Resource):
    """Draws on letters of credit and borrowing that the operator is to collect, and rent that it has received."""

    writers = FINANCE
    queryset = Collection.objects.order_by("-pk")
    serializer_class = CollectionSerializer

    @extend_schema(summary="What is to be collected, and what has been (operator)", parameters=[CollectionQuery])
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().filter(**self.query(CollectionQuery)))

    @extend_schema(summary="Record rent received from the energy market (operator)", request=RentReceivedSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(collections.record_rent_received(actor=self.actor, **self.body(RentReceivedSerializer)), 201)

    @extend_schema(summary="Record that one has reached the bank (operator)", request=ArrivalSerializer)
    @action(["post"], detail=True)
    @idempotent
    def collected(self, request: Request, id: str) -> Response:
        return self.act(collections.record_collected, "collection", ArrivalSerializer)

    @extend_schema(summary="Reverse one that was recorded by mistake (operator)", request=ReasonSerializer)
    @action(["post"], detail=True)
    @idempotent
    def reverse(self, request: Request, id: str) -> Response:
        return self.act(collections.reverse_collection, "collection", ReasonSerializer)

    @extend_schema(summary="Invoice a forfeit instead of drawing on the letter (operator)", request=ReasonSerializer)
    @action(["post"], detail=True)
    @idempotent
    def abandon(self, request: Request, id: str) -> Response:
        return self.act(collections.abandon_draw, "collection", ReasonSerializer)
