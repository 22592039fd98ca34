"""Operators' pages for deposits."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from deposits.actions import deposits as actions
from deposits.actions import letters
from deposits.models import Deposit, DepositMovement, Participant
from deposits.rules import LETTER_TERMS
from settlement.actions.deposits import choose_excess, return_deposit, write_down_deposit
from settlement.forms import DeclarationForm, ExcessForm
from settlement.queries.deposits import counts_from, reducible_cents, rounds_ahead
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, money_column
from tra_portal.forms import DateField, MoneyField, ReasonForm
from tra_portal.rules.roles import FINANCE

_LETTER_FIELDS = ["bank", "issue_date", "expiry_date", "renews", "practice"]


class PaperDepositForm(DeclarationForm):
    """A declaration that came on paper, which an operator enters for a participant."""

    participant = forms.ModelChoiceField(Participant.objects.all())
    field_order = ["participant"]


class ConfirmationForm(forms.Form):
    received_date = DateField(label="Received on", help_text="The day it arrived decides which rounds it counts for.")


class LetterConfirmationForm(ConfirmationForm):
    terms_checked = forms.BooleanField(label=f"It {LETTER_TERMS}", required=False)


class ExpiryForm(forms.Form):
    expiry_date = DateField(label="Its last day")


class ReductionForm(ReasonForm):
    amount_cents = MoneyField(label="Amount ($)")
    field_order = ["amount_cents"]


class Movements(ReadOnlyInline):
    """A deposit's movements, listed on its page."""

    model = DepositMovement
    fields = ["at", "kind", "amount", "note"]
    amount = money_column("amount_cents", "Amount")


def _awaits_confirmation(deposit: Deposit) -> bool:
    return deposit.status == Deposit.Status.DECLARED


def _received_today(deposit: Deposit) -> dict[str, Any]:
    """Give the confirmation form's initial values: the deposit arrived today."""
    return {"received_date": clock.today()}


@admin.register(Deposit)
class DepositAdmin(ActionAdmin):
    """The pages on which an operator enters, confirms, rejects, returns, draws and writes down deposits."""

    roles = FINANCE
    list_display = ["__str__", "participant", "kind", "status", "received_date", "amount", "held"]
    list_filter = ["status", "kind"]
    search_fields = ["participant__code", "participant__name", "reference"]
    inlines = [Movements]
    amount = money_column("amount_cents", "Amount")
    held = money_column("balance_cents", "Held")
    add_operation = Operation(
        "Enter a deposit",
        actions.declare_deposit,
        PaperDepositForm,
        slug="enter-a-deposit",
        help="For a declaration that came on paper.",
    )
    operations = [
        Operation(
            "Confirm receipt",
            actions.confirm_deposit,
            ConfirmationForm,
            slug="confirm-receipt",
            help="It is booked into the bank account, and raises the participant's limit at once.",
            applies=lambda deposit: _awaits_confirmation(deposit) and deposit.is_cash,
            initial=_received_today,
        ),
        Operation(
            "Confirm the letter",
            actions.confirm_deposit,
            LetterConfirmationForm,
            slug="confirm-the-letter",
            help="It raises the participant's limit at once.",
            applies=lambda deposit: _awaits_confirmation(deposit) and not deposit.is_cash,
            initial=_received_today,
        ),
        Operation(
            "Reject",
            actions.reject_deposit,
            ReasonForm,
            slug="reject",
            is_final=True,
            help="It never counts, and the participant is told your reason.",
            applies=_awaits_confirmation,
        ),
        Operation(
            "Return",
            return_deposit,
            ReductionForm,
            slug="return",
            applies=lambda deposit: deposit.balance_cents > 0,
            initial=lambda deposit: {"amount_cents": deposit.balance_cents},
            help="It stops counting, and joins the payments to send. What backs a commitment or a debt cannot go.",
        ),
        Operation(
            "Change the choice",
            choose_excess,
            ExcessForm,
            slug="change-the-choice",
            applies=lambda deposit: deposit.is_live,
            initial=vars,
            help="For a change that the participant sent by other means.",
        ),
        Operation(
            "Record non-renewal",
            letters.record_non_renewal,
            ExpiryForm,
            slug="record-non-renewal",
            applies=lambda deposit: deposit.renews and deposit.balance_cents > 0,
            help="For when the bank says that the letter will not renew.",
        ),
        Operation(
            "Draw",
            letters.draw_letter,
            slug="draw",
            is_final=True,
            applies=lambda deposit: bool(deposit.drawable_date) and deposit.balance_cents > 0,
            help="Record this once the bank has paid. The whole letter becomes a cash deposit.",
        ),
        Operation(
            "Write down",
            write_down_deposit,
            ReductionForm,
            slug="write-down",
            is_final=True,
            applies=lambda deposit: reducible_cents(deposit) > 0,
            help="For money that is not there. The limit falls at once, and awards that it paid for are owed again.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Deposit]:
        return Deposit.objects.with_balance().select_related("participant").order_by("-pk")

    def counts(self, deposit: Deposit) -> str:
        """Say which round the deposit next counts for."""
        return (
            counts_from(deposit, rounds_ahead(), clock.today()) if deposit.is_live else self.get_empty_value_display()
        )

    def get_fields(self, request: HttpRequest, obj: Deposit | None = None) -> list[Any]:
        return [
            *["participant", "kind", "status", "amount", "held", "excess", "auction_name", "counts", "reference"],
            *(_LETTER_FIELDS if obj and not obj.is_cash else []),
            *["declared_at", "rejection_reason" if obj and obj.rejection_reason else "received_date"],
        ]
