from django import forms

from deposits.models import Deposit
from deposits.models.notices import Notice
from tra_portal.forms import DateField, MoneyField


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


class ApiKeyForm(forms.Form):
    name = forms.CharField(
        max_length=100, help_text="What will use it.", error_messages={"required": "Give the key a name."}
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
