"""The forms on participants' pages."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms

from settlement.actions.disagreements import MAX_REASON_LENGTH
from settlement.models import Disagreement
from tra_portal.forms import WholeField


class AssignmentForm(forms.Form):
    """An application to assign rights. It offers the months in `free_mw`, and starts with all of them chosen."""

    assignee = forms.CharField(label="Assign to", max_length=20, help_text="The other participant's code.")
    mw = WholeField(label="MW", help_text="All that you hold, or part of it.")
    months = forms.TypedMultipleChoiceField(
        coerce=date.fromisoformat, widget=forms.CheckboxSelectMultiple, error_messages={"required": "Choose a month."}
    )

    def __init__(self, data: Any, *, free_mw: Mapping[date, int]) -> None:
        initial = {"mw": min(free_mw.values(), default=None), "months": [month.isoformat() for month in free_mw]}
        super().__init__(data, initial=initial)
        choices = [(month.isoformat(), f"{month:%B %Y} ({mw:,} MW free)") for month, mw in free_mw.items()]
        self.fields["months"].choices = choices  # type: ignore[attr-defined]


class DisagreementForm(forms.Form):
    kind = forms.ChoiceField(choices=Disagreement.Kind.choices)
    reason = forms.CharField(
        label="What is wrong",
        max_length=MAX_REASON_LENGTH,
        widget=forms.Textarea({"rows": 3}),
        help_text="Name the hour or item, and the figure that you expected.",
    )
