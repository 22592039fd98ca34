"""The API for the operator's details and for payees' bank accounts."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from banking.actions import accounts, details
from banking.models import AccountChange, PayeeAccount
from banking.queries.runs import accounts_seen_by
from deposits.api.participants import participant_named
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import ReasonSerializer
from tra_portal.api.operator import BankAccountSerializer, OperatorSerializer, PostalAddressSerializer
from tra_portal.api.permissions import IsAdministratorOrOperator, IsOperator
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.queries import operator_details
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import ADMINISTRATORS, FINANCE


class NewDetailsSerializer(OperatorSerializer):
    reason = serializers.CharField(
        max_length=MAX_NOTE_LENGTH, default="", allow_blank=True, help_text="Needed if the account changes."
    )


class AccountChangeSerializer(BankAccountSerializer):
    id = serializers.IntegerField()
    reason = serializers.CharField()
    status = serializers.ChoiceField(AccountChange.Status.values)
    proposed_by = serializers.CharField()
    proposed_at = serializers.DateTimeField()
    decided_by = serializers.CharField()


class NewPayeeAccountSerializer(PostalAddressSerializer, BankAccountSerializer):
    participant = serializers.CharField(max_length=20, default="", help_text="A code. Only an operator gives it.")
    outsider = serializers.CharField(max_length=230, default="", help_text="Or the `payee` of another's remittance.")
    holder = serializers.CharField(max_length=140)


class PayeeAccountSerializer(NewPayeeAccountSerializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code", default=None, allow_null=True)
    status = serializers.ChoiceField(PayeeAccount.Status.values)
    note = serializers.CharField()
    entered_by = serializers.CharField()
    entered_at = serializers.DateTimeField()
    decided_by = serializers.CharField()


class VerifyingSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=MAX_NOTE_LENGTH, help_text="How you checked it.")


@extend_schema(tags=["bank"])
class Operator(Resource):
    """Whom participants pay, and where."""

    writers = FINANCE
    serializer_class = OperatorSerializer
    permission_classes = [IsAuthenticated]

    @extend_schema(summary="The operator's name, address, contact and bank account")
    def retrieve(self, request: Request) -> Response:
        if (in_force := operator_details()) is None:
            raise Refusal(Problem("no_bank_account", "The operator has not entered its details yet."))
        return self.show(in_force)

    @extend_schema(
        summary="Enter or change them; a new account waits under account-changes (operator)",
        request=NewDetailsSerializer,
    )
    @idempotent
    def update(self, request: Request) -> Response:
        return self.show(details.enter_details(actor=self.actor, **self.body(NewDetailsSerializer)))


@extend_schema(tags=["bank"])
class AccountChanges(Resource):
    """Proposed changes of the market's own bank account. Another operator approves each."""

    writers = FINANCE
    queryset = AccountChange.objects.order_by("-pk")
    serializer_class = AccountChangeSerializer

    @extend_schema(summary="Changes of the market's account (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Approve one (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def approve(self, request: Request, id: str) -> Response:
        return self.act(details.approve_account_change, "change")

    @extend_schema(summary="Reject one (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def reject(self, request: Request, id: str) -> Response:
        return self.act(details.reject_account_change, "change")


@extend_schema(tags=["bank"])
class PayeeAccounts(Resource):
    """The accounts that payees are paid into. Money goes only to one that is verified."""

    writers = ADMINISTRATORS | FINANCE
    queryset = PayeeAccount.objects.none()
    serializer_class = PayeeAccountSerializer
    permission_classes = [IsAdministratorOrOperator]

    def get_queryset(self) -> QuerySet[PayeeAccount]:
        return accounts_seen_by(self.actor)

    @extend_schema(summary="Your bank accounts, or for an operator everyone's, newest first (administrator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Enter an account, in place of any other (administrator)", request=NewPayeeAccountSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        fields = self.body(NewPayeeAccountSerializer)
        code = fields.pop("participant")
        participant = None if fields["outsider"] and not code else participant_named(request, code)
        return self.show(accounts.enter_account(actor=self.actor, participant=participant, **fields), 201)

    @extend_schema(summary="Verify one that someone else entered (operator)", request=VerifyingSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator], writers=FINANCE)
    @idempotent
    def verify(self, request: Request, id: str) -> Response:
        return self.act(accounts.verify_account, "account", VerifyingSerializer)

    @extend_schema(summary="Reject one (operator)", request=ReasonSerializer)
    @action(["post"], detail=True, permission_classes=[IsOperator], writers=FINANCE)
    @idempotent
    def reject(self, request: Request, id: str) -> Response:
        return self.act(accounts.reject_account, "account", ReasonSerializer)
