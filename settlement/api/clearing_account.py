"""The API for the TR clearing account: its balances, month-ends, adjustments, disbursements and recoveries."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Path
from settlement.actions import approvals
from settlement.actions.clearing_account import record_recovery, set_party_found, set_threshold
from settlement.formats.recipients import read_recipients
from settlement.models import Adjustment, Approvable, Disbursement, Month, MonthClosing, Recovery, Statement
from settlement.queries.ledger import threshold_cents, trial_balance
from settlement.queries.months import months_waiting
from settlement.rules.accounts import Account
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import MoneyField, MonthField, NamedField, ReasonSerializer, WholeField, reading_warnings
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE


class AmountSerializer(ReasonSerializer):
    amount = MoneyField(source="amount_cents")


class ProposalSerializer(AmountSerializer):
    id = serializers.IntegerField(read_only=True)
    status = serializers.ChoiceField(Approvable.Status.values, read_only=True)
    proposed_by = serializers.CharField(read_only=True)
    decided_by = serializers.CharField(read_only=True, allow_null=True)


class AdjustmentSerializer(ProposalSerializer):
    statement = WholeField(source="statement_id", required=False, allow_null=True, help_text="For a participant's.")
    path = NamedField(Path, "name", required=False, allow_null=True)


class ShareSerializer(serializers.Serializer):
    name = serializers.CharField()
    is_exporter = serializers.BooleanField()
    amount = MoneyField(source="amount_cents")


class DisbursementSerializer(ProposalSerializer):
    file = serializers.FileField(write_only=True, help_text="name,class,transmission_charges,mwh")
    shares = ShareSerializer(many=True, read_only=True)


class ProposedDisbursementSerializer(DisbursementSerializer):
    warnings = ProblemSerializer(many=True, read_only=True, help_text="What was passed over in the table.")


class FoundSerializer(serializers.Serializer):
    is_found = serializers.BooleanField()


class RecoverySerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    party = serializers.CharField(max_length=200)
    amount = MoneyField(source="amount_cents")
    reference = serializers.CharField(max_length=100)
    is_found = serializers.BooleanField(read_only=True)


class MonthSerializer(serializers.Serializer):
    month = MonthField(source="start_date")
    closed_at = serializers.DateTimeField()
    funds = MoneyField(source="funds_cents")
    borrowed = MoneyField(source="borrowed_cents")
    repaid = MoneyField(source="repaid_cents")
    reimbursed = MoneyField(source="reimbursed_cents")
    reserve = MoneyField(source="reserve_cents")
    above_reserve = MoneyField(source="above_reserve_cents")


class WaitingMonthSerializer(serializers.Serializer):
    month = MonthField(source="start_date")
    invoiced_at = serializers.DateTimeField()
    waits_for = serializers.CharField()


class ClosingSerializer(ProposalSerializer):
    month = MonthField(source="month.start_date")
    missing = serializers.CharField(read_only=True)
    amount = MoneyField(source="amount_cents", read_only=True, help_text="The account's funds when it was proposed.")


class ClearingAccountSerializer(serializers.Serializer):
    funds = MoneyField()
    threshold = MoneyField()
    borrowing = MoneyField()
    recoveries = MoneyField()


class ClearingAccount(Resource):
    """The market's own funds, the reserve threshold, and what is owed to the lender and for recoveries."""

    writers = FINANCE
    serializer_class = ClearingAccountSerializer

    @extend_schema(summary="The TR clearing account now (operator)")
    def retrieve(self, request: Request) -> Response:
        balances = trial_balance()
        accounts = {"funds": Account.CLEARING, "borrowing": Account.BORROWING, "recoveries": Account.RECOVERIES}
        figures = {name: -balances[account] for name, account in accounts.items()}
        return self.show({"threshold": threshold_cents(), **figures})

    @extend_schema(summary="Set the reserve threshold (operator)", request=AmountSerializer)
    @idempotent
    def update(self, request: Request) -> Response:
        set_threshold(actor=self.actor, **self.body(AmountSerializer))
        return self.retrieve(request)


class Months(Resource):
    """Closed months, each with what was borrowed, repaid, reimbursed and kept in reserve."""

    queryset = Month.objects.exclude(closed_at=None).order_by("-start_date")
    serializer_class = MonthSerializer

    @extend_schema(summary="Each month's shortfall or surplus (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())


class WaitingMonths(Resource):
    """Months whose payouts are invoiced, and that cannot close until their data is complete."""

    queryset = months_waiting().order_by("start_date")
    serializer_class = WaitingMonthSerializer

    @extend_schema(summary="Months that wait for data, and what for (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())


class Proposals(Resource):
    """Proposals that one operator makes and another approves or rejects."""

    @extend_schema(summary="Newest first (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().select_related("proposed_by", "decided_by").order_by("-pk"))

    @extend_schema(summary="Approve another operator's proposal (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def approve(self, request: Request, id: str) -> Response:
        return self.act(approvals.approve, "proposal")

    @extend_schema(summary="Reject or withdraw a proposal (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def reject(self, request: Request, id: str) -> Response:
        return self.act(approvals.reject, "proposal")


class Adjustments(Proposals):
    """Manual corrections to a statement or to the TR clearing account. A second operator approves each."""

    writers = FINANCE
    queryset = Adjustment.objects.select_related("path")
    serializer_class = AdjustmentSerializer

    @extend_schema(summary="Propose an adjustment (operator)", description=Adjustment.__doc__)
    @idempotent
    def create(self, request: Request) -> Response:
        body = self.body(AdjustmentSerializer)
        if (pk := body.pop("statement_id", None)) is not None:
            body["statement"] = Statement.objects.filter(pk=pk).first()
            if body["statement"] is None:
                raise Refusal(Problem("does_not_exist", f"There is no statement {pk}.", "statement"))
        return self.show(approvals.propose_adjustment(actor=self.actor, **body), 201)


class Closings(Proposals):
    """Proposals to close a month on incomplete data. A second operator approves each."""

    writers = FINANCE
    queryset = MonthClosing.objects.select_related("month")
    serializer_class = ClosingSerializer

    @extend_schema(summary="Propose to close a month as it is (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        body = self.body(ClosingSerializer)
        month = Month.objects.filter(**body["month"]).first()
        if month is None:
            raise Refusal(Problem("does_not_exist", "That month has no month-end.", "month"))
        return self.show(approvals.propose_closing(actor=self.actor, month=month, reason=body["reason"]), 201)


class Disbursements(Proposals):
    """Funds above the reserve that are paid out to loads and exporters. A second operator approves each."""

    writers = FINANCE
    queryset = Disbursement.objects.prefetch_related("shares")
    serializer_class = DisbursementSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Propose a disbursement, shared by a table (operator)", responses={201: ProposedDisbursementSerializer}
    )
    @idempotent
    def create(self, request: Request) -> Response:
        body = self.body(DisbursementSerializer)
        file = body.pop("file")
        recipients = read_recipients(file.name, file.read())
        response = self.show(approvals.propose_disbursement(actor=self.actor, recipients=recipients, **body), 201)
        response.data["warnings"] = ProblemSerializer(reading_warnings(recipients.warnings), many=True).data
        return response


class Recoveries(Resource):
    """Money collected from market participants to repay borrowing. Later surpluses reimburse it."""

    writers = FINANCE
    queryset = Recovery.objects.order_by("-pk")
    serializer_class = RecoverySerializer

    @extend_schema(summary="Borrowing recovered from market participants (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Record a recovery (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(record_recovery(actor=self.actor, **self.body(RecoverySerializer)), 201)

    @extend_schema(summary="Say whether the party can be found, to be reimbursed (operator)", request=FoundSerializer)
    @idempotent
    def update(self, request: Request, id: str) -> Response:
        return self.act(set_party_found, "recovery", FoundSerializer)
