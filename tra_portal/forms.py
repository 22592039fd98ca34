"""Forms only turn text into values. Their fields are named for an action's arguments, and the action decides."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.validators import MaxValueValidator, MinValueValidator

from tra_portal.rules.market_time import YEARS, start_of
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents, parse_whole
from tra_portal.rules.refusals import Refusal
from tra_portal.tables.numbers import typed_number

MAX_NOTE_LENGTH = 500
_OUT_OF_RANGE = f"Give a date from {YEARS[0]} to {YEARS[-1]}."
DATE_VALIDATORS: list[Any] = [
    MinValueValidator(date(YEARS[0], 1, 1), _OUT_OF_RANGE),
    MaxValueValidator(date(YEARS[-1], 12, 31), _OUT_OF_RANGE),
]
INSTANT_VALIDATORS: list[Any] = [
    type(validator)(start_of(validator.limit_value), _OUT_OF_RANGE) for validator in DATE_VALIDATORS
]


class InstantField(forms.DateTimeField):
    """A date and time in EST, within the years that the portal knows."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
    default_validators = INSTANT_VALIDATORS


class DateField(forms.DateField):
    """A date within the years that the portal knows."""

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    default_validators = DATE_VALIDATORS
    default_error_messages = {"invalid": "Write the date as 2026-07-31."}


class MoneyField(forms.Field):
    """An amount that is typed in dollars and cleaned to whole cents."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "number"})

    def to_python(self, value: Any) -> int | None:
        try:
            return None if value in self.empty_values else parse_cents(typed_number(str(value)))
        except BadNumber as fault:
            raise forms.ValidationError(f"The amount {fault}") from fault

    def prepare_value(self, value: Any) -> Any:
        return decimal_string(value) if isinstance(value, int) else value


class WholeField(forms.Field):
    """A whole number, typed in a text input."""

    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off", "class": "number"})

    def to_python(self, value: Any) -> int | None:
        try:
            return None if value in self.empty_values else parse_whole(typed_number(str(value)))
        except BadNumber as fault:
            raise forms.ValidationError(f"This {fault}") from fault


class DecimalField(forms.DecimalField):
    """A figure that may have three decimals, so a point is always the decimal mark. `2,800` is thousands."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "number"})

    def to_python(self, value: Any) -> Any:
        typed = typed_number(value.strip()) if isinstance(value, str) else None
        return super().to_python(typed if isinstance(typed, Decimal) else value)


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH, help_text="Kept on the record; the participant can read it.")


class PublicReasonForm(forms.Form):
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH, help_text="It goes into a public advisory.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = self.fields.pop("reason")  # Moves it after any fields of a subclass.


class MonthField(DateField):
    """A month, typed as 2027-01 and cleaned to its first day."""

    widget = forms.DateInput({"type": "month", "placeholder": "2027-01"}, format="%Y-%m")
    input_formats = ["%Y-%m"]
    default_error_messages = {"invalid": "Write the month as 2027-01."}


class MonthForm(forms.Form):
    month = MonthField(required=False)


class PeriodForm(forms.Form):
    since = DateField(label="From", required=False)
    until = DateField(label="To", required=False)


class NarrowingForm(PeriodForm):
    participant = forms.CharField(max_length=20, required=False, label="Participant's code")
    actor = forms.CharField(max_length=150, required=False, label="By (username)")


class ManyFilesInput(forms.FileInput):
    """A file input in which several files can be chosen."""

    allow_multiple_selected = True


class ManyFilesField(forms.Field):
    """A field that gives each uploaded file's name and bytes."""

    widget = ManyFilesInput

    def to_python(self, value: list[UploadedFile] | None) -> list[tuple[str, bytes]]:
        return [(file.name or "", file.read()) for file in value or []]


class NewUserForm(forms.Form):
    username = forms.CharField(max_length=150)
    email = forms.EmailField(label="E-mail", required=False, max_length=254)
    password = forms.CharField(
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Ten characters or more. They can change it once signed in.",
    )


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Catch a Refusal from the block, and add each reason to the form as an error at its field.

    The code after the block then runs, and can show the form again.
    """
    try:
        yield
    except Refusal as refusal:
        for problem in refusal.problems:
            form.add_error(problem.attr if problem.attr in form.fields else None, problem.detail)
