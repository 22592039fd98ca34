"""The forms on participants' pages."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django import forms

from deposits.forms import DepositForm
from deposits.models import Participant
from settlement.actions.disagreements import MAX_REASON_LENGTH
from settlement.models import Disagreement
from settlement.queries.deposits import auctions_ahead
from tra_portal.forms import MoneyField, WholeField


class AuctionField(forms.ChoiceField):
    """The name of the auction that a deposit is for, or nothing for the first whose cut-off it meets."""

    def __init__(self) -> None:
        help_text = (
            "If you chose a return, it follows this auction. The deposit counts for every round whose cut-off it meets."
        )
        super().__init__(label="For auction", choices=self._choices, required=False, help_text=help_text)

    @staticmethod
    def _choices() -> list[tuple[str, str]]:
        named = [(auction.name, auction.full_name) for auction in auctions_ahead()]
        return [("", "The first that it is in time for"), *named]


class DeclarationForm(DepositForm):
    auction_name = AuctionField()


class ExcessForm(forms.Form):
    excess = DepositForm.base_fields["excess"]
    auction_name = AuctionField()


class ReturnForm(forms.Form):
    amount_cents = MoneyField(label="Amount ($)", error_messages={"required": "Give the amount."})


class AssigneeSearchForm(forms.Form):
    q = forms.CharField(
        label="Find the other participant", required=False, min_length=2, max_length=100, help_text="By name or code."
    )


class AssignmentForm(forms.Form):
    """An application to assign rights. It offers the months in `free_mw` and the `assignees`, and chooses nothing."""

    assignee = forms.CharField(
        label="Assign to", max_length=20, widget=forms.RadioSelect, error_messages={"required": "Choose who gets them."}
    )
    mw = WholeField(label="MW", help_text="All that you hold, or part of it.")
    months = forms.TypedMultipleChoiceField(
        coerce=date.fromisoformat, widget=forms.CheckboxSelectMultiple, error_messages={"required": "Choose a month."}
    )

    def __init__(self, data: Any, *, free_mw: Mapping[date, int], assignees: Iterable[Participant] = ()) -> None:
        super().__init__(data)
        self.fields["assignee"].widget.choices = [(found.code, f"{found.name} ({found.code})") for found in assignees]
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
