"""The API for deposits."""

from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Round
from deposits.actions import deposits as actions
from deposits.actions import letters
from deposits.api.participants import participant_named
from deposits.documents import deposits_document
from deposits.models import Deposit, DepositMovement
from deposits.queries.deposits import deposits_seen_by
from deposits.rules import LETTER_TERMS
from settlement.actions.deposits import choose_excess, return_deposit, write_down_deposit
from settlement.queries.deposits import auctions_ahead, first_round, rounds_ahead
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField, ReasonSerializer
from tra_portal.api.permissions import IsOperator, IsParticipant
from tra_portal.rules.refusals import quoted
from tra_portal.rules.roles import FINANCE, TRADERS


class MovementSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(DepositMovement.Kind.values)
    amount = MoneyField(source="amount_cents")
    at = serializers.DateTimeField()
    note = serializers.CharField()


class AuctionNameField(serializers.CharField):
    """The name of an auction with a round still to clear, or an empty string."""

    def __init__(self) -> None:
        help_text = "The auction after which any excess goes back. Default: the first whose cut-off it meets."
        super().__init__(source="auction_name", max_length=11, default="", allow_blank=True, help_text=help_text)

    def run_validation(self, data: Any = serializers.empty) -> str:
        name: str = super().run_validation(data).upper()
        if name and not auctions_ahead().filter(name=name).exists():
            raise serializers.ValidationError(f"No auction {quoted(name)} is still to be held.", "does_not_exist")
        return name


class ExcessSerializer(serializers.Serializer):
    excess = serializers.ChoiceField(Deposit.Excess.values)
    auction = AuctionNameField()


class DeclarationSerializer(serializers.Serializer):
    participant = serializers.CharField(required=False, max_length=20, help_text="A code. Only an operator gives it.")
    kind = serializers.ChoiceField(Deposit.Kind.values)
    amount = MoneyField(source="amount_cents")
    excess = serializers.ChoiceField(Deposit.Excess.values, default=Deposit.Excess.CARRY_FORWARD.value)
    reference = serializers.CharField(max_length=100, default="", allow_blank=True)
    bank = serializers.CharField(max_length=200, default="", allow_blank=True)
    issue_date = DateField(default=None, allow_null=True)
    expiry_date = DateField(default=None, allow_null=True)
    renews = serializers.BooleanField(default=False)
    practice = serializers.ChoiceField(Deposit.Practice.values, default="", allow_blank=True)
    auction = AuctionNameField()


class DepositSerializer(DeclarationSerializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code")
    status = serializers.ChoiceField(Deposit.Status.values)
    balance = MoneyField(source="balance_cents")
    payment_reference = serializers.CharField(
        help_text="Quote it when you send cash, so that it is confirmed by itself."
    )
    declared_at = serializers.DateTimeField()
    received_date = DateField(allow_null=True)
    rejection_reason = serializers.CharField()
    movements = MovementSerializer(many=True)
    first_round = serializers.SerializerMethodField(
        help_text="The next round that it counts for, if it is held or arrives today."
    )

    def get_first_round(self, deposit: Deposit) -> str | None:
        round = first_round(deposit, self._rounds, self._today) if deposit.is_live else None
        return round.key if round else None

    @cached_property
    def _rounds(self) -> list[Round]:
        return rounds_ahead()

    @cached_property
    def _today(self) -> date:
        return clock.today()


class DepositQuery(serializers.Serializer):
    status = serializers.ChoiceField(Deposit.Status.values, required=False)


class ConfirmationSerializer(serializers.Serializer):
    received_date = DateField()
    terms_checked = serializers.BooleanField(default=False, help_text=f"A letter of credit {LETTER_TERMS}.")


class ExpirySerializer(serializers.Serializer):
    expiry_date = DateField()


class ReductionSerializer(ReasonSerializer):
    amount = MoneyField(source="amount_cents")


class Deposits(Resource):
    """Deposits of cash and letters of credit. Once confirmed, they count towards a participant's bidding limit."""

    writers = TRADERS | FINANCE
    queryset = Deposit.objects.none()
    serializer_class = DepositSerializer
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Deposit]:
        return deposits_seen_by(self.actor)

    @extend_schema(summary="Your deposits, or for an operator everyone's", parameters=[DepositQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        deposits = self.get_queryset().filter(**self.query(DepositQuery))
        return self.file(lambda: deposits_document(deposits, clock.today())) or self.show_page(deposits)

    @extend_schema(summary="One deposit")
    def retrieve(self, request: Request, id: str) -> Response:
        return self.show(self.get_object())

    @extend_schema(summary="Declare a deposit", request=DeclarationSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        declaration = self.body(DeclarationSerializer)
        participant = participant_named(request, declaration.pop("participant", ""))
        return self.show(actions.declare_deposit(actor=self.actor, participant=participant, **declaration), 201)

    @extend_schema(summary="Cancel a deposit that is not yet confirmed", request=None)
    @action(["post"], detail=True, permission_classes=[IsParticipant])
    @idempotent
    def cancel(self, request: Request, id: str) -> Response:
        return self.show(actions.cancel_deposit(actor=self.actor, deposit=self.get_object()))

    @extend_schema(summary="Confirm that a deposit has arrived (operator)", request=ConfirmationSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def confirm(self, request: Request, id: str) -> Response:
        return self.act(actions.confirm_deposit, "deposit", ConfirmationSerializer)

    @extend_schema(summary="Reject a declared deposit (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def reject(self, request: Request, id: str) -> Response:
        return self.act(actions.reject_deposit, "deposit", ReasonSerializer)

    @extend_schema(summary="Change what becomes of a deposit's excess", request=ExcessSerializer)
    @action(["put"], detail=True)
    @idempotent
    def excess(self, request: Request, id: str) -> Response:
        return self.act(choose_excess, "deposit", ExcessSerializer)

    @extend_schema(summary="Queue the free part of a deposit, or some of it, to go back", request=ReductionSerializer)
    @action(["post"], detail=True, url_path="return")
    @idempotent
    def give_back(self, request: Request, id: str) -> Response:
        return self.act(return_deposit, "deposit", ReductionSerializer)

    @extend_schema(summary="Write a deposit down (operator)", request=ReductionSerializer)
    @action(["post"], detail=True, url_path="write-down", permission_classes=[IsOperator])
    @idempotent
    def write_down(self, request: Request, id: str) -> Response:
        return self.act(write_down_deposit, "deposit", ReductionSerializer)

    @extend_schema(summary="Record that a letter of credit will not renew (operator)", request=ExpirySerializer)
    @action(["post"], detail=True, url_path="non-renewal", permission_classes=[IsOperator])
    @idempotent
    def non_renewal(self, request: Request, id: str) -> Response:
        return self.act(letters.record_non_renewal, "deposit", ExpirySerializer)

    @extend_schema(summary="Draw a lapsing letter of credit, which becomes cash (operator)", request=None)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    @idempotent
    def draw(self, request: Request, id: str) -> Response:
        return self.act(letters.draw_letter, "deposit")
