"""Operators' pages for their own details, the change of the market's account, and the general ledger's codes."""

from typing import Any

from django import forms
from django.contrib import admin

from banking.actions import details
from banking.forms import BankAccountForm, PostalAddressForm
from banking.models import AccountChange, AccountCode
from banking.queries.journal import account_codes
from settlement.rules.accounts import Account
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.models import OperatorDetails
from tra_portal.queries import operator_details
from tra_portal.rules.roles import FINANCE


class DetailsForm(BankAccountForm, PostalAddressForm):
    name = forms.CharField(max_length=140, help_text="As participants are to put it on a transfer.")
    email = forms.EmailField(label="E-mail", max_length=254)
    phone = forms.CharField(max_length=40, required=False)
    tax_note = forms.CharField(
        max_length=500, required=False, help_text="Invoices print it as it is. The portal adds no tax."
    )
    reason = forms.CharField(
        max_length=MAX_NOTE_LENGTH,
        required=False,
        label="Why the account changes",
        help_text="Only if it does. A second operator then has to approve.",
    )
    field_order = list(OperatorDetails.CONTACT_FIELDS)


class CodesForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for account in Account:
            self.fields[account.value] = forms.CharField(label=account.label, max_length=40, required=False)


def _details_report(in_force: OperatorDetails) -> list[str]:
    if AccountChange.objects.filter(status=AccountChange.Status.PROPOSED).exists():
        return ["The details are saved. The new bank account waits for a second operator's approval."]
    return ["The details are saved. Documents that are already issued keep the ones that they have."]


def _set_codes(*, actor: Actor, **codes: str) -> None:
    details.set_account_codes(actor=actor, codes=codes)


@admin.register(OperatorDetails)
class OperatorDetailsAdmin(ActionAdmin):
    """The operator's details, with each earlier version. The first in the list is in force."""

    roles = FINANCE
    list_display = ["name", "masked", "email", "entered_by", "entered_at"]
    fields = [*OperatorDetails.CONTACT_FIELDS, *OperatorDetails.ACCOUNT_FIELDS, "entered_by", "entered_at"]
    ordering = ["-pk"]
    list_operations = [
        Operation(
            "Enter the details",
            details.enter_details,
            DetailsForm,
            slug="enter-the-details",
            initial=lambda _: vars(operator_details() or OperatorDetails()),
            help="They appear on invoices, deposit instructions and revocations, and wherever a page says to ask you.",
            report=_details_report,
        )
    ]

    @admin.display(description="Bank account")
    def masked(self, in_force: OperatorDetails) -> str:
        return in_force.masked


@admin.register(AccountChange)
class AccountChangeAdmin(ActionAdmin):
    """Proposed changes of the market's own account, which a second operator approves."""

    roles = FINANCE
    argument = "change"
    list_display = ["__str__", "bank_name", "status", "proposed_by", "proposed_at"]
    summary_fields = [*AccountChange.ACCOUNT_FIELDS, "reason", "proposed_by"]
    fields = [*AccountChange.ACCOUNT_FIELDS, "reason", "status", "proposed_by", "proposed_at", "decided_by"]
    list_filter = ["status"]
    ordering = ["-pk"]
    operations = [
        Operation(
            "Approve",
            details.approve_account_change,
            slug="approve",
            applies=lambda change: change.status == AccountChange.Status.PROPOSED,
            help="Check the number with the bank itself. Every participant is then told to pay into it.",
        ),
        Operation(
            "Reject",
            details.reject_account_change,
            slug="reject",
            help="The market's account stays as it is.",
            applies=lambda change: change.status == AccountChange.Status.PROPOSED,
        ),
    ]


@admin.register(AccountCode)
class AccountCodeAdmin(ActionAdmin):
    """The codes that the journal gives the ledger's accounts."""

    roles = FINANCE
    list_display = ["account", "code"]
    ordering = ["code"]
    list_operations = [
        Operation(
            "Set the codes",
            _set_codes,
            CodesForm,
            slug="set-the-codes",
            initial=lambda _: {account.value: code for account, code in account_codes().items()},
            help="Each account's code in your general ledger. Several may share one.",
        )
    ]
