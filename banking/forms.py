"""The forms for an address and a bank account, which participants and operators share."""

from django import forms


class PostalAddressForm(forms.Form):
    street = forms.CharField(max_length=70, required=False)
    town = forms.CharField(max_length=35, label="Town or city")
    region = forms.CharField(max_length=35, required=False, label="Province or state")
    postal_code = forms.CharField(max_length=16, required=False)
    country = forms.CharField(max_length=2, initial="CA", help_text="Its two letters, as in CA or US.")


class BankAccountForm(forms.Form):
    bank_name = forms.CharField(max_length=100, label="Bank")
    institution = forms.CharField(
        max_length=3, required=False, label="Institution number", help_text="In Canada: 3 digits."
    )
    transit = forms.CharField(max_length=5, required=False, label="Transit number", help_text="In Canada: 5 digits.")
    bic = forms.CharField(max_length=11, required=False, label="SWIFT BIC", help_text="Needed for a bank elsewhere.")
    account_number = forms.CharField(max_length=42, help_text="Or the IBAN. It has to take Canadian dollars.")


class PayeeAccountForm(BankAccountForm, PostalAddressForm):
    holder = forms.CharField(
        max_length=140, label="Account holder", help_text="The name and address that the bank has."
    )
    field_order = ["holder"]
