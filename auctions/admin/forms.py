"""The forms for scheduling an auction and setting its offers."""

import re
from typing import Any

from django import forms

from auctions.models import Auction
from auctions.models.limits import Capability, Quantity
from auctions.queries.limits import overrides_in, worked_out
from auctions.queries.schedules import Proposal, offerable_paths, propose, takes_earlier_notice
from auctions.rules import timeline
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, WholeField

OFFER_PREFIX = "offers."


class OffersForm(forms.Form):
    """A form with a field for each path, gathered into the action's one `offers` argument."""

    reason = forms.CharField(
        label="Why you override",
        max_length=MAX_NOTE_LENGTH,
        required=False,
        help_text="If any figure differs from the proposal.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.auction: Auction | None = self.initial.get("auction")
        self.paths = list(offerable_paths(self.auction))
        for path in self.paths:
            self.fields[OFFER_PREFIX + path.name] = WholeField(label=path.name, required=False)

    def clean(self) -> dict[str, Any]:
        entered = {path.name: self.cleaned_data.pop(OFFER_PREFIX + path.name, None) for path in self.paths}
        return self.cleaned_data | {"offers": {name: mw for name, mw in entered.items() if mw is not None}}

    def other_fields(self) -> list[forms.BoundField]:
        """List the fields that are neither a path's MW nor the reason."""
        return [field for field in self if not field.name.startswith(OFFER_PREFIX) and field.name != "reason"]

    def path_rows(self) -> list[tuple[forms.BoundField, Quantity | None]]:
        """List each path's field, with what the portal proposes today. Those that it can propose for come first."""
        proposed = {quantity.path: quantity for quantity in worked_out(self.auction, {})} if self.auction else {}
        rated = set(Capability.objects.values_list("path", flat=True))
        paths = sorted(self.paths, key=lambda path: path.pk not in rated)
        return [(self[OFFER_PREFIX + path.name], proposed.get(path)) for path in paths]

    @staticmethod
    def initial_from(auction: Auction) -> dict[str, Any]:
        """Give the form's initial values: the auction, its present overrides, and their reason."""
        overrides = overrides_in(auction)
        entered = {OFFER_PREFIX + name: mw for name, (mw, _) in overrides.items()}
        return {"auction": auction, "reason": next((reason for _, reason in overrides.values()), ""), **entered}


class ScheduleForm(OffersForm):
    """A form for a new auction's dates and any overrides. It works out the proposal as it is cleaned."""

    proposal: Proposal | None = None  # The dates that follow from what was entered, once that is enough.

    kind = forms.ChoiceField(choices=list(Auction.KINDS.items()), initial=timeline.SHORT_TERM, widget=forms.RadioSelect)
    start_date = DateField(label="Rights start on", help_text="The first of a month, or for long-term of a quarter.")
    opens_date = DateField(label="First window opens on", help_text="A business day, 30 days from now or later.")
    shares_percent = forms.CharField(
        label="Rounds' shares (%)", required=False, max_length=40, help_text="Long-term only. Normally 25, 75."
    )
    round_gap = forms.IntegerField(
        label="Days between rounds",
        required=False,
        min_value=timeline.MIN_ROUND_GAP,
        max_value=timeline.MAX_ROUND_GAP,
        help_text=f"Long-term only: business days from one opening to the next. Normally {timeline.NORMAL_ROUND_GAP}.",
    )

    earlier_notice = forms.CharField(
        label="Notice that the earlier system gave",
        required=False,
        max_length=MAX_NOTE_LENGTH,
        help_text="Only for a window within 30 days: say when and where it was given. This is public.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not takes_earlier_notice():
            del self.fields["earlier_notice"]

    def clean_shares_percent(self) -> list[int]:
        shares = re.findall(r"[^\s,;/%]+", self.cleaned_data["shares_percent"])
        if not all(re.fullmatch(r"[0-9]{1,3}", share) for share in shares):
            raise forms.ValidationError("Give whole percentages, as in 25, 75.")
        return [int(share) for share in shares]

    def clean(self) -> dict[str, Any]:
        names = ["kind", "start_date", "opens_date", "shares_percent", "round_gap"]
        if all(name in self.cleaned_data for name in names):
            self.proposal = propose(
                **{name: self.cleaned_data[name] for name in names},
                earlier_notice=self.cleaned_data.get("earlier_notice", ""),
            )
            self.auction = self.proposal.auction
        return super().clean()
