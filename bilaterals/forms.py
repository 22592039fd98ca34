"""The forms for contract data, which sellers and operators share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from bilaterals.models import Contract, Submission
from bilaterals.rules.submissions import Entry, HourEntry
from bilaterals.rules.terms import UPLIFTS, WEEKDAYS, Market, uplifts_in
from settlement.rules.payouts import HOURS
from tra_portal.forms import DateField
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.tables.numbers import typed_number

_NUMBER = {"inputmode": "decimal", "autocomplete": "off", "class": "number"}


def _mwh_field(label: str, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        label=label, required=False, max_length=20, widget=forms.TextInput(_NUMBER), help_text=help_text
    )


def _uplift_field(label: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label, choices=list(UPLIFTS.items()), required=False, widget=forms.CheckboxSelectMultiple
    )


class DaysForm(forms.Form):
    """One trading day, or days of the week."""

    date = DateField(label="One trading day", required=False)
    weekdays = forms.MultipleChoiceField(
        label="Or standing, on these days",
        choices=[(day, day.title()) for day in WEEKDAYS],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="This takes effect on the second day after today.",
    )


class ContractForm(DaysForm):
    """One set of contract data, with a field for each hour's MWh."""

    buyer = forms.CharField(label="Buyer's code", max_length=20)
    location = forms.CharField(max_length=40, widget=forms.TextInput({"list": "locations"}))
    market = forms.ChoiceField(choices=Market.choices(), widget=forms.RadioSelect)
    expiry_date = DateField(label="Standing until", required=False, help_text="Leave it empty for no expiry.")
    whole_meter = forms.BooleanField(label="100% of the meter, in place of MWh (real-time only)", required=False)
    mwh = _mwh_field("MWh in every hour", "An hour that you fill in below takes that figure instead.")
    uplift = _uplift_field("Uplift that the seller takes on in every hour")

    field_order = ["buyer", "location", "market", "date", "weekdays", "expiry_date", "whole_meter", "mwh"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for hour in HOURS:
            self.fields[f"mwh_{hour}"] = _mwh_field(f"Hour {hour}")


class GridForm(ContractForm):
    """The seller's form, which also has each hour's own uplift."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for hour in HOURS:
            self.fields[f"uplift_{hour}"] = _uplift_field(f"Uplift in hour {hour}")

    @property
    def has_hourly_uplift(self) -> bool:
        return any(uplift.value() for _, _, uplift in self.grid)

    @property
    def grid(self) -> list[tuple[int, forms.BoundField, forms.BoundField]]:
        """Each hour, with its fields for MWh and for uplift."""
        return [(hour, self[f"mwh_{hour}"], self[f"uplift_{hour}"]) for hour in HOURS]


class ContractFileForm(forms.Form):
    file = forms.FileField(label="A CSV or Excel table, or the IESO's XML", allow_empty_file=True)


def entry_of(values: dict[str, Any]) -> Entry:
    """Turn a ContractForm's values into an entry."""
    hours = [
        HourEntry(hour, typed_number(mwh) if mwh else None, values.get(f"uplift_{hour}", ()))
        for hour in HOURS
        if (mwh := values[f"mwh_{hour}"] or values["mwh"]) or values.get(f"uplift_{hour}")
    ]
    return Entry(
        buyer=values["buyer"],
        location=values["location"],
        market=values["market"],
        day=values["date"],
        weekdays=values["weekdays"],
        expiry_date=values["expiry_date"],
        hours=hours,
        is_whole_meter=values["whole_meter"],
        uplift=values["uplift"],
    )


def withdrawal_of(contract: Contract, values: dict[str, Any]) -> Entry:
    """Turn a DaysForm's values into the withdrawal of a contract's data."""
    place = contract.buyer.code, contract.location.name, contract.market
    return Entry(*place, day=values["date"], weekdays=values["weekdays"], is_withdrawal=True)


def initial_from(submission: Submission) -> dict[str, Any]:
    """Give a GridForm's starting values for revising a submission."""
    contract = submission.contract
    every_hour = set.intersection(*(set(uplifts_in(mask)) for mask in submission.uplift_masks))
    initial: dict[str, Any] = {
        "buyer": contract.buyer.code,
        "location": contract.location.name,
        "market": contract.market,
        "date": None if submission.weekdays else submission.first_date,
        "weekdays": submission.weekdays,
        "expiry_date": submission.last_date if submission.weekdays else None,
        "whole_meter": submission.is_whole_meter,
        "uplift": sorted(every_hour),
    }
    for hour, tenths, mask in zip(HOURS, submission.tenths, submission.uplift_masks, strict=True):
        initial[f"mwh_{hour}"] = None if tenths is None else Decimal(tenths).scaleb(-1)
        initial[f"uplift_{hour}"] = sorted(set(uplifts_in(mask)) - every_hour)
    return initial


@contextmanager
def refusals_by_field(entry: Entry, values: dict[str, Any]) -> Iterator[None]:
    """Reword any refusal of a form's one entry in the block, so that each reason names its field, once."""

    def field_of(attr: Sequence[str]) -> str:
        if len(attr) < 4:
            return "mwh" if attr[-1] == "hours" else attr[-1]
        own = f"mwh_{entry.hours[int(attr[2])].hour}"
        return own if values[own] or not values["mwh"] else "mwh"

    try:
        yield
    except Refusal as refusal:
        problems: list[Problem] = [
            replace(problem, attr=field_of((problem.attr or "").split("."))) for problem in refusal.problems
        ]
        raise type(refusal)(*dict.fromkeys(problems)) from None
