"""Operators' pages for the register of rights and for assignments."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet

from auctions.models import Auction, Path
from deposits.models import Participant
from settlement.actions.assignments import enter_assignment, verify_assignment
from settlement.documents.reports import holdings_document
from settlement.models import Assignment, Holding
from settlement.queries.rights import spans
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.documents.document import Document
from tra_portal.forms import MonthField, WholeField
from tra_portal.rules.market_time import months_from
from tra_portal.rules.roles import FINANCE


class EnteredApplicationForm(forms.Form):
    """An application to assign that came by other means. Its first and last months become the list of `months`."""

    assignor = forms.ModelChoiceField(Participant.objects.all())
    assignee = forms.CharField(max_length=20, help_text="The other participant's code.")
    auction = forms.ModelChoiceField(
        Auction.with_taken_over.filter(pk__in=Holding.objects.values("auction")).order_by("-start_date")
    )
    path = forms.ModelChoiceField(Path.objects.all())
    mw = WholeField(label="MW")
    first_month = MonthField()
    last_month = MonthField()
    is_accepted = forms.BooleanField(label="The assignee has signed too (Form 85)", required=False)

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        if not self.errors:
            months = months_from(fields.pop("first_month"), fields.pop("last_month"))
            if not 0 < len(months) <= 12:
                raise forms.ValidationError({"last_month": "It is the first month, or one of the eleven after that."})
            fields["months"] = months
        return fields


@admin.register(Holding)
class HoldingAdmin(ActionAdmin):
    """The register, month by month. Its files join the months into spans."""

    list_display = ["valid_in", "path", "participant", "auction", "mw"]
    list_select_related = ["participant", "auction", "path"]
    search_fields = ["participant__code", "path__name", "auction__name"]
    date_hierarchy = "month"
    ordering = ["-month", "path", "participant"]

    @admin.display(description="Month", ordering="month")
    def valid_in(self, holding: Holding) -> str:
        return f"{holding.month:%B %Y}"

    def list_document(self, rows: QuerySet[Holding]) -> Document:
        return holdings_document(spans(rows), clock.today())


@admin.register(Assignment)
class AssignmentAdmin(ActionAdmin):
    """Assignments, with buttons to enter one, and to verify one that is accepted."""

    roles = FINANCE
    list_display = ["__str__", "assignor", "assignee", "path", "mw", "status"]
    fields = [
        "assignor",
        "assignee",
        "auction",
        "path",
        "mw",
        "for_months",
        "status",
        "applied_at",
        "due_at",
        "ended_at",
    ]
    summary_fields = ["assignor", "assignee", "auction", "path", "mw", "for_months"]
    list_filter = ["status"]
    list_select_related = ["assignor", "assignee", "path"]
    add_operation = Operation(
        "Enter an application",
        enter_assignment,
        EnteredApplicationForm,
        slug="enter-an-application",
        help="For one that came by other means (Form 84). Both participants are told.",
    )
    operations = [
        Operation(
            "Verify",
            verify_assignment,
            slug="verify",
            is_final=True,
            applies=lambda assignment: assignment.status == Assignment.Status.ACCEPTED,
            help="It is recognised from next month, unless the assignee is not an authorised participant (4.9.3).",
        )
    ]

    @admin.display(description="Months")
    def for_months(self, assignment: Assignment) -> str:
        return assignment.months_in_words
