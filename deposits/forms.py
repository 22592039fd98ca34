from typing import Any

from django import forms

from deposits.models import ApiKey, Deposit
from deposits.models.notices import Notice
from deposits.models.participants import MAX_ADDRESS_LENGTH
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, MoneyField, NarrowingForm
from tra_portal.rules.roles import MEMBER_ROLES, Role, choices


class DepositForm(forms.Form):
    kind = forms.ChoiceField(
        label="Form of deposit", choices=Deposit.Kind.choices, initial=Deposit.Kind.CASH, widget=forms.RadioSelect
    )
    amount_cents = MoneyField(label="Amount ($)", error_messages={"required": "Give the amount."})
    reference = forms.CharField(
        max_length=100, required=False, help_text="Optional: the wire's or the letter's number, to match it by."
    )
    excess = forms.ChoiceField(
        label="If any is left after an auction",
        choices=Deposit.Excess.choices,
        initial=Deposit.Excess.CARRY_FORWARD,
        widget=forms.RadioSelect,
    )
    bank = forms.CharField(label="Issuing bank", max_length=200, required=False, help_text="For a letter of credit.")
    issue_date = DateField(required=False)
    expiry_date = DateField(required=False, help_text="A year or more after its issue, unless it renews itself.")
    renews = forms.BooleanField(label="It renews itself", required=False)
    practice = forms.ChoiceField(
        label="Rules that it follows", choices=[("", "Not stated"), *Deposit.Practice.choices], required=False
    )


class ApiKeyForm(forms.Form):
    """A new API key's name, scope and life. Trading is offered only to a participant, and data only to an operator."""

    name = forms.CharField(
        max_length=100, help_text="What will use it.", error_messages={"required": "Give the key a name."}
    )
    scope = forms.ChoiceField(label="It may", choices=ApiKey.Scope.choices, initial=ApiKey.Scope.TRADE)
    days = forms.TypedChoiceField(
        label="It expires in", choices=[(count, f"{count} days") for count in (7, 30, 90, 365)], coerce=int, initial=90
    )

    def __init__(self, *args: Any, is_operator: bool) -> None:
        super().__init__(*args)
        hidden = ApiKey.Scope.TRADE if is_operator else ApiKey.Scope.DATA
        self.fields["scope"].widget.choices = [choice for choice in ApiKey.Scope.choices if choice[0] != hidden]


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=choices(MEMBER_ROLES), initial=Role.VIEWER)


class InvitationForm(RoleForm):
    email = forms.EmailField(label="E-mail", max_length=254)
    field_order = ["email"]


class JoiningForm(forms.Form):
    username = forms.CharField(max_length=150, widget=forms.TextInput({"autocomplete": "username"}))
    password = forms.CharField(
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Ten characters or more.",
    )


class ApplicantForm(forms.Form):
    name = forms.CharField(label="Legal name", max_length=200)
    code = forms.CharField(
        label="Short code", max_length=20, help_text="2 to 20 letters, digits, hyphens or underscores."
    )
    email = forms.EmailField(
        label="Your e-mail", max_length=254, help_text="The answer goes here, and you become the first administrator."
    )
    note = forms.CharField(
        label="Anything to add", max_length=MAX_NOTE_LENGTH, required=False, widget=forms.Textarea({"rows": 3})
    )


class SearchForm(NarrowingForm):
    search = forms.CharField(max_length=100, required=False, help_text="A user, an address, or any words.")
    participant = None  # type: ignore[assignment]
    field_order = ["search"]


class AddressForm(forms.Form):
    address = forms.CharField(
        label="Address on invoices",
        max_length=MAX_ADDRESS_LENGTH,
        required=False,
        widget=forms.Textarea({"rows": 4}),
        help_text="As on an envelope, without the name.",
    )


class MailForm(forms.Form):
    mailed = forms.MultipleChoiceField(
        label="E-mail me about",
        choices=[(kind, label) for kind, label in Notice.Kind.choices if kind not in Notice.ALWAYS_MAILED],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class OwnLimitForm(forms.Form):
    own_limit_cents = MoneyField(label="Your own limit ($)", required=False, help_text="Leave it empty for none.")
