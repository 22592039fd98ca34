"""The operator's pages for delivery points, for leave to use contracts, and for notices about suspensions."""

from typing import Any

from django import forms
from django.contrib import admin

from auctions.admin.tables import importing
from auctions.models import Zone
from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.suspensions import give_notice_of_intent
from bilaterals.formats.locations import COLUMNS, read_locations
from bilaterals.models import Location, Permit, SuspensionNotice
from bilaterals.rules.terms import LocationKind
from deposits.models import Participant
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import ReasonForm
from tra_portal.rules.roles import STAFF

_FIXED = "It replaces any of that name, unless a contract has used it."


class LocationForm(forms.Form):
    name = forms.CharField(max_length=40)
    kind = forms.ChoiceField(choices=LocationKind.choices())
    metered_participant = forms.ModelChoiceField(Participant.objects, required=False, help_text="Not for an intertie.")
    zone = forms.ModelChoiceField(Zone.objects, required=False, help_text="Only for an intertie.")


class ParticipantForm(forms.Form):
    participant = forms.ModelChoiceField(Participant.objects)


class IntentForm(ReasonForm, ParticipantForm):
    pass


def _register(*, actor: Actor, name: str, **terms: Any) -> Location:
    return register_locations(actor=actor, rows=[Location(name=name.upper(), **terms)])[0]


@admin.register(Location)
class LocationAdmin(ActionAdmin):
    """The register of delivery points and interties."""

    roles = STAFF
    list_display = ["name", "kind", "metered_participant", "zone"]
    list_select_related = ["metered_participant", "zone"]
    list_filter = ["kind"]
    search_fields = ["name", "metered_participant__code"]
    add_operation = Operation("Register a delivery point", _register, LocationForm, slug="register", help=_FIXED)
    list_operations = [importing(register_locations, read_locations, COLUMNS, _FIXED)]


@admin.register(Permit)
class PermitAdmin(ActionAdmin):
    """Who may sell and buy under contracts."""

    roles = STAFF
    list_display = ["participant", "is_in_force", "first_given_at"]
    list_select_related = ["participant"]
    search_fields = ["participant__code", "participant__name"]
    add_operation = Operation(
        "Give leave",
        set_leave,
        ParticipantForm,
        slug="give-leave",
        help="It can then sell and buy under contracts, and is told so. It needs no TR authorisation or deposit.",
    )
    operations = [
        Operation(
            "Take leave away",
            lambda actor, permit: set_leave(actor=actor, participant=permit.participant, is_in_force=False),
            applies=lambda permit: permit.is_in_force,
            slug="take-leave-away",
            help="No new data is taken from it or for it. Data already sent stands, and is still settled.",
        )
    ]


@admin.register(SuspensionNotice)
class SuspensionNoticeAdmin(ActionAdmin):
    """Notices of intent to suspend, and suspensions, with the counterparties that were told of each."""

    roles = STAFF
    list_display = ["__str__", "issued_at", "issued_by", "counterparties", "reason"]
    list_select_related = ["participant"]
    add_operation = Operation(
        "Give notice of intent to suspend",
        give_notice_of_intent,
        IntentForm,
        slug="give-notice",
        help="The participant is mailed the reason. Its contract counterparties are mailed only that it was given.",
    )
