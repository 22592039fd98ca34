"""Operators' pages for payees' bank accounts."""

from django import forms
from django.contrib import admin

from banking.actions import accounts
from banking.forms import PayeeAccountForm
from banking.models import PayeeAccount
from deposits.models import Participant
from settlement.models import Remittance
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import MAX_NOTE_LENGTH, ReasonForm
from tra_portal.rules.roles import FINANCE


def _outsiders() -> list[tuple[str, str]]:
    payees = Remittance.objects.filter(participant=None).order_by("payee").values_list("payee", flat=True).distinct()
    return [("", "---------"), *((payee, payee) for payee in payees)]


class AnyPayeeAccountForm(PayeeAccountForm):
    participant = forms.ModelChoiceField(Participant.objects.all(), required=False)
    outsider = forms.ChoiceField(choices=_outsiders, required=False, label="Or another payee")
    field_order = ["participant", "outsider", "holder"]


class VerifyingForm(forms.Form):
    note = forms.CharField(
        max_length=MAX_NOTE_LENGTH, label="How you checked it", help_text="Such as whom you called, and on what number."
    )


@admin.register(PayeeAccount)
class PayeeAccountAdmin(ActionAdmin):
    """The accounts that payees are paid into, with buttons to verify and reject one."""

    roles = FINANCE
    argument = "account"
    list_display = ["__str__", "payee", "bank_name", "account_number", "status", "entered_by"]
    fields = [
        *["payee", "status", "holder", *PayeeAccount.ADDRESS_FIELDS, *PayeeAccount.ACCOUNT_FIELDS],
        *["entered_by", "entered_at", "decided_by", "decided_at", "note"],
    ]
    summary_fields = ["payee", "holder", *PayeeAccount.ACCOUNT_FIELDS, "entered_by"]
    list_filter = ["status"]
    list_select_related = ["participant"]
    search_fields = ["participant__code", "outsider", "holder", "account_number"]
    ordering = ["-pk"]
    add_operation = Operation(
        "Enter an account",
        accounts.enter_account,
        AnyPayeeAccountForm,
        slug="enter-an-account",
        help="It replaces the payee's earlier one, and another operator has to verify it.",
    )
    operations = [
        Operation(
            "Verify",
            accounts.verify_account,
            VerifyingForm,
            slug="verify",
            applies=lambda account: account.status == PayeeAccount.Status.ENTERED,
            help="Read the account back to the payee, on a telephone number that you held before it was entered.",
        ),
        Operation(
            "Reject",
            accounts.reject_account,
            ReasonForm,
            slug="reject",
            applies=lambda account: account.status in PayeeAccount.CURRENT,
            help="Nothing is paid to this payee until it has another.",
        ),
    ]
