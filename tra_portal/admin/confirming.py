"""What an operation's page adds to its form: the facts of its object, a name to type, and warnings to accept."""

from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Any

from django import forms
from django.contrib.admin import ModelAdmin
from django.contrib.admin.utils import display_for_field, display_for_value, label_for_field, lookup_field
from django.db.models import Model
from django.utils.text import capfirst


class Confirmation(forms.Form):
    """The checks that come after an operation's own form. None of its fields goes to the action."""

    typed_name = forms.CharField(
        max_length=300, required=False, widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"})
    )

    def __init__(self, data: Any, *, name: str, is_name_needed: bool, warnings: Sequence[str]) -> None:
        super().__init__(data)
        self.name = name
        self.is_name_needed = is_name_needed
        self.warnings = warnings
        self.fields["typed_name"].label = f"To go on, type {name}"

    def clean_typed_name(self) -> None:
        if self.is_name_needed and _plain(self.cleaned_data["typed_name"]) != _plain(self.name):
            raise forms.ValidationError(f"This cannot be undone, so type {self.name} to confirm it.")

    @property
    def warnings_digest(self) -> str:
        """The value of the box that accepts these warnings, so that ticking it accepts no others."""
        return sha256("".join(self.warnings).encode()).hexdigest()[:16]

    def is_valid(self) -> bool:
        is_accepted = not self.warnings or self.data.get("accepted") == self.warnings_digest
        return super().is_valid() and is_accepted


def facts_of(page: ModelAdmin, obj: Model, names: Iterable[Any]) -> list[tuple[str, str]]:
    """Give the label and the shown value of each of these fields or columns of an object. Empty ones are left out."""
    facts = []
    for name in names:
        field, attribute, value = lookup_field(name, obj, page)
        if name == "__str__" or value in (None, "", page.get_empty_value_display()):
            continue
        is_boolean = getattr(attribute, "boolean", False)
        shown = display_for_field(value, field, "") if field else display_for_value(value, "", is_boolean)
        facts.append((capfirst(str(label_for_field(name, page.model, page))), shown))
    return facts


def _plain(text: str) -> str:
    return "".join(text.casefold().split())
