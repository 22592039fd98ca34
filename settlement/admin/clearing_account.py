"""Operators' pages for the TR clearing account: adjustments, disbursements, month-ends, recoveries and the reserve."""

from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin

from auctions.models import Path
from settlement.actions import approvals
from settlement.actions.clearing_account import record_recovery, set_party_found, set_threshold
from settlement.formats.recipients import read_recipients
from settlement.models import (
    Adjustment,
    Approvable,
    Disbursement,
    DisbursementShare,
    Month,
    MonthClosing,
    Recovery,
    Reimbursement,
    ReserveThreshold,
)
from settlement.queries.ledger import threshold_cents
from settlement.queries.proposals import what_approving_does
from settlement.rules.clearing_account import Recipient
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, figure, money_column
from tra_portal.forms import MAX_NOTE_LENGTH, MoneyField, ReasonForm
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import FINANCE
from tra_portal.tables import Rows


class AmountForm(forms.Form):
    amount_cents = MoneyField(label="Amount ($)")
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH)


class AdjustmentForm(AmountForm):
    path = forms.ModelChoiceField(Path.objects.all(), required=False, help_text="If it belongs to one path's balance.")


class DisbursementForm(AmountForm):
    """An amount to disburse, and the uploaded table that is read into its recipients."""

    recipients = forms.FileField(
        label="Table of recipients", help_text="Columns: name, class (load or exporter), transmission_charges, mwh."
    )

    def clean_recipients(self) -> Any:
        file = self.cleaned_data["recipients"]
        try:
            return read_recipients(file.name, file.read())
        except Refusal as refusal:
            raise forms.ValidationError([problem.detail for problem in refusal.problems]) from refusal


class RecoveryForm(forms.Form):
    party = forms.CharField(label="Recovered from", max_length=200)
    amount_cents = MoneyField(label="Amount ($)")
    reference = forms.CharField(max_length=100)


class Shares(ReadOnlyInline):
    """Each recipient's part of a disbursement."""

    model = DisbursementShare
    fields = ["name", "is_exporter", "charges", "energy", "amount"]
    charges = money_column("charges_cents", "Transmission charges")
    amount = money_column("amount_cents", "Share")

    @admin.display(description="MWh")
    def energy(self, share: DisbursementShare) -> str:
        return figure(f"{Decimal(share.kwh).scaleb(-3):,}")


class Reimbursements(ReadOnlyInline):
    """The shares of surpluses that went to recoveries, under a month-end or a recovery."""

    model = Reimbursement
    fields = ["month", "recovery", "amount", "is_paid"]
    amount = money_column("amount_cents", "Amount")


def _is_proposed(proposal: Approvable) -> bool:
    return proposal.status == Approvable.Status.PROPOSED


class ProposalAdmin(ActionAdmin):
    """The base for anything that a second operator decides, with its buttons to approve and reject."""

    list_display = ["__str__", "amount", "reason", "status", "proposed_by", "decided_by"]
    list_filter = ["status"]
    amount = money_column("amount_cents", "Amount")
    argument = "proposal"
    operations = [
        Operation(
            "Approve",
            approvals.approve,
            slug="approve",
            applies=_is_proposed,
            outcome=what_approving_does,
            is_final=True,
            help="You can approve only another operator's proposal.",
        ),
        Operation(
            "Reject",
            approvals.reject,
            slug="reject",
            applies=_is_proposed,
            help="No money moves and nothing changes. It can be proposed again.",
        ),
    ]


@admin.register(Adjustment)
class AdjustmentAdmin(ProposalAdmin):
    """Manual adjustments. Those added here are to the TR clearing account; a participant's start from a statement."""

    roles = FINANCE
    fields = [
        "amount",
        "reason",
        "statement",
        "path",
        "status",
        "proposed_by",
        "proposed_at",
        "decided_by",
        "decided_at",
    ]
    add_operation = Operation(
        "Propose an adjustment",
        approvals.propose_adjustment,
        AdjustmentForm,
        slug="propose-an-adjustment",
        help="Positive is owed to the TR clearing account. To adjust a participant, start from its statement.",
    )


def _propose_disbursement(*, recipients: Rows[Recipient], **fields: Any) -> Disbursement:
    """Propose a disbursement, and keep on it the table's warnings, for the page to show."""
    disbursement = approvals.propose_disbursement(recipients=recipients, **fields)
    vars(disbursement)["table_warnings"] = [f"Warning: {text}" for text in recipients.warnings]
    return disbursement


@admin.register(Disbursement)
class DisbursementAdmin(ProposalAdmin):
    """Disbursements with their shares, to propose and decide."""

    roles = FINANCE
    inlines = [Shares]
    add_operation = Operation(
        "Propose a disbursement",
        _propose_disbursement,
        DisbursementForm,
        slug="propose-a-disbursement",
        help="Each recipient's share is worked out for you to check. Nothing moves until another operator approves.",
        report=lambda disbursement: ["Propose a disbursement: done.", *disbursement.table_warnings],
    )


@admin.register(Month)
class MonthAdmin(ActionAdmin):
    """Month-ends, with where each shortfall came from or surplus went."""

    list_display = [
        "__str__",
        "closes_at",
        "funds",
        "borrowed",
        "repaid",
        "reimbursed",
        "reserve",
        "above",
        "waits_for",
    ]
    roles = FINANCE
    ordering = ["-start_date"]
    inlines = [Reimbursements]
    funds = money_column("funds_cents", "Funds before")
    borrowed = money_column("borrowed_cents", "Borrowed")
    repaid = money_column("repaid_cents", "Repaid")
    reimbursed = money_column("reimbursed_cents", "Reimbursed")
    reserve = money_column("reserve_cents", "In reserve")
    above = money_column("above_reserve_cents", "Above it")
    operations = [
        Operation(
            "Close it as it is",
            approvals.propose_closing,
            ReasonForm,
            slug="close-it-as-it-is",
            applies=lambda month: bool(month.waits_for),
            help="Once another operator approves, it borrows, moves the upper limits and reports on what it has.",
            report=lambda closing: [f"{closing} awaits a second operator."],
        )
    ]


@admin.register(MonthClosing)
class MonthClosingAdmin(ProposalAdmin):
    """Proposals to close a month on incomplete data, to decide. They are made on the month's page."""

    roles = FINANCE
    list_display = ["__str__", "month", "missing", "amount", "reason", "status", "proposed_by", "decided_by"]
    amount = money_column("amount_cents", "Funds when proposed")


@admin.register(Recovery)
class RecoveryAdmin(ActionAdmin):
    """Recoveries, to record and to mark whether their party can be found."""

    roles = FINANCE
    list_display = ["party", "amount", "reference", "at", "is_found"]
    inlines = [Reimbursements]
    amount = money_column("amount_cents", "Amount")
    add_operation = Operation(
        "Record a recovery",
        record_recovery,
        RecoveryForm,
        slug="record-a-recovery",
        help="Money collected from a market participant to repay borrowing. Later surpluses reimburse it.",
    )
    operations = [
        Operation(
            "Cannot be found",
            partial(set_party_found, is_found=False),
            slug="cannot-be-found",
            applies=lambda recovery: recovery.is_found,
            help="Its share of any reimbursement stays in the TR clearing account (4.19.5A).",
        ),
        Operation(
            "Can be found",
            partial(set_party_found, is_found=True),
            slug="can-be-found",
            help="It gets its share of later reimbursements.",
            applies=lambda recovery: not recovery.is_found,
        ),
    ]


@admin.register(ReserveThreshold)
class ReserveThresholdAdmin(ActionAdmin):
    """Every reserve threshold that was set. Adding one puts it in force."""

    roles = FINANCE
    list_display = ["set_at", "amount", "reason"]
    amount = money_column("amount_cents", "Amount")
    add_operation = Operation(
        "Set the threshold",
        set_threshold,
        AmountForm,
        slug="set-the-threshold",
        initial=lambda _: {"amount_cents": threshold_cents()},
        help="The board's figure. No disbursement takes the TR clearing account below it (4.18.3).",
    )
