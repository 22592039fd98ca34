"""The operator's pages for advisories and the portal's downtime."""

from django import forms
from django.contrib import admin

from auctions.actions.advisories import MAX_ADVISORY_LENGTH, end_advisory, issue_advisory
from auctions.actions.downtime import record_downtime, remove_downtime
from auctions.models.contingencies import Advisory
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import MAX_NOTE_LENGTH, InstantField
from tra_portal.models.health import Downtime
from tra_portal.rules.roles import AUCTIONS


class AdvisoryForm(forms.Form):
    subject = forms.CharField(max_length=200)
    text = forms.CharField(max_length=MAX_ADVISORY_LENGTH, widget=forms.Textarea({"rows": 5}))
    shown_until = InstantField(
        label="On every page until (EST)", required=False, help_text="Default: two business days."
    )


class OutageForm(forms.Form):
    starts_at = InstantField(label="From (EST)")
    ends_at = InstantField(label="Until (EST)", help_text="If it is not over, give an estimate, and replace it later.")
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH)


@admin.register(Advisory)
class AdvisoryAdmin(ActionAdmin):
    """The pages on which advisories are issued and taken down."""

    roles = AUCTIONS
    list_display = ["subject", "issued_at", "shown_until"]
    fields = ["text", "issued_at", "shown_until"]
    add_operation = Operation(
        "Issue an advisory",
        issue_advisory,
        AdvisoryForm,
        slug="issue-an-advisory",
        help="It is public, goes to every participant, and cannot be edited. A round's buttons issue their own.",
    )
    operations = [
        Operation(
            "Take down",
            end_advisory,
            slug="take-down",
            applies=lambda advisory: advisory.shown_until > clock.now(),
            help="It stays in the list.",
        )
    ]


@admin.register(Downtime)
class DowntimeAdmin(ActionAdmin):
    """The pages on which the portal's downtime is recorded and removed."""

    roles = AUCTIONS
    list_display = ["starts_at", "ends_at", "reason"]
    argument = "outage"
    add_operation = Operation(
        "Record downtime",
        record_downtime,
        OutageForm,
        slug="record-an-outage",
        help="A time in which bidders could not reach the portal. It records its own web server's and database's.",
    )
    operations = [
        Operation(
            "Remove", remove_downtime, slug="remove", help="For one that was wrong. A round that it held stays held."
        )
    ]
