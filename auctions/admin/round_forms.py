"""The forms for an operator's changes to a round."""

import re
from typing import Any

from django import forms

from auctions.admin.forms import OFFER_PREFIX
from auctions.models import Path
from auctions.queries.rounds import offers_in
from auctions.rules.bids import BidEntry, LaminationEntry
from deposits.models import Participant
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, InstantField, PublicReasonForm, WholeField
from tra_portal.tables.numbers import typed_number


class ExtensionForm(PublicReasonForm):
    closes_at = InstantField(label="Closes at (EST)")


class PostponementForm(PublicReasonForm):
    opens_date = DateField(label="Opens on")


class ResubmissionForm(PublicReasonForm):
    remove = forms.BooleanField(label="Remove all standing bids, so that only those sent again count", required=False)


class PathsForm(PublicReasonForm):
    """A form for choosing which of a round's paths to cancel."""

    paths = forms.ModelMultipleChoiceField(Path.objects.none(), widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["paths"].queryset = Path.objects.filter(offers__round=self.initial["round"])  # type: ignore[attr-defined]


class RoundOffersForm(PublicReasonForm):
    """A form with a field for each of a round's offers, gathered into the action's one `offers` argument."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for offer in offers_in(self.initial["round"]):
            self.fields[OFFER_PREFIX + offer.path.name] = WholeField(
                label=f"{offer.path} (MW)", initial=offer.offered_mw
            )

    def clean(self) -> dict[str, Any]:
        entered = [name for name in self.cleaned_data if name.startswith(OFFER_PREFIX)]
        offers = {name.removeprefix(OFFER_PREFIX): self.cleaned_data.pop(name) for name in entered}
        return self.cleaned_data | {"offers": offers}


class WithdrawalForm(forms.Form):
    """A form for withdrawing a participant's bid on its behalf."""

    participant = forms.ModelChoiceField(Participant.objects.exclude(authorised_at=None))
    path = forms.ModelChoiceField(Path.objects.none())
    reason = forms.CharField(
        label="Who asked, and how you checked",
        max_length=MAX_NOTE_LENGTH,
        help_text="No prices or MW: this is audited.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["path"].queryset = Path.objects.filter(offers__round=self.initial["round"])  # type: ignore[attr-defined]


class BidForm(WithdrawalForm):
    """A form for entering one bid on a participant's behalf, with a lamination on each line."""

    laminations = forms.CharField(
        max_length=2000,
        widget=forms.Textarea({"rows": 6, "autocomplete": "off", "spellcheck": "false"}),
        help_text="One a line: the price per MW, a space, and the MW in all, as in 1250.50 30.",
    )
    field_order = ["participant", "path", "laminations"]

    def clean_laminations(self) -> list[LaminationEntry]:
        lines = [
            re.split(r"[,;]?\s+|;", line.strip())
            for line in self.cleaned_data["laminations"].splitlines()
            if line.strip()
        ]
        for number, cells in enumerate(lines, start=1):
            if len(cells) != 2:
                raise forms.ValidationError(f"Line {number} needs a price and MW, with a space between.")
        return [LaminationEntry(*map(typed_number, cells)) for cells in lines]

    def clean(self) -> dict[str, Any]:
        path = self.cleaned_data.pop("path", None)
        laminations = self.cleaned_data.pop("laminations", [])
        return self.cleaned_data | {"entries": [BidEntry(str(path), laminations)]}
