import re
from collections.abc import Iterator
from typing import Any

from django import forms

from auctions.models import Auction, Path, Zone
from auctions.queries.schedules import Proposal, offerable_paths, propose
from auctions.rules import timeline
from tra_portal.forms import DateField, WholeField

_PREFIX = "offers."


class OffersForm(forms.Form):
    """A field for each path, gathered into the action's one `offers` argument."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.paths = list(offerable_paths(self.initial.get("auction")))
        for path in self.paths:
            self.fields[_PREFIX + path.name] = WholeField(label=path.name, required=False)

    def clean(self) -> dict[str, Any]:
        entered = {path.name: self.cleaned_data.pop(_PREFIX + path.name, None) for path in self.paths}
        return self.cleaned_data | {"offers": {name: mw for name, mw in entered.items() if mw is not None}}

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith(_PREFIX)]

    def zone_rows(self) -> Iterator[tuple[Zone, list[forms.BoundField | None]]]:
        """Each zone with its import and export fields."""
        for zone in dict.fromkeys(path.zone for path in self.paths):
            names = [_PREFIX + Path.name_for(zone.code, is_export=is_export) for is_export in (False, True)]
            yield zone, [self[name] if name in self.fields else None for name in names]

    @staticmethod
    def initial_from(auction: Auction) -> dict[str, Any]:
        totals: dict[str, Any] = {"auction": auction}
        for name, mw in auction.rounds.values_list("offers__path__name", "offers__planned_mw"):
            totals[f"{_PREFIX}{name}"] = totals.get(f"{_PREFIX}{name}", 0) + mw
        return totals


class ScheduleForm(OffersForm):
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

    def clean_shares_percent(self) -> list[int]:
        shares = re.findall(r"[^\s,;/%]+", self.cleaned_data["shares_percent"])
        if not all(re.fullmatch(r"[0-9]{1,3}", share) for share in shares):
            raise forms.ValidationError("Give whole percentages, as in 25, 75.")
        return [int(share) for share in shares]

    def clean(self) -> dict[str, Any]:
        names = ["kind", "start_date", "opens_date", "shares_percent", "round_gap"]
        if all(name in self.cleaned_data for name in names):
            self.proposal = propose(**{name: self.cleaned_data[name] for name in names})
        return super().clean()
