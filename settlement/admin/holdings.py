"""Operators' pages for the register of rights and for assignments."""

from django.contrib import admin
from django.db.models import QuerySet

from settlement.actions.assignments import verify_assignment
from settlement.documents.reports import holdings_document
from settlement.models import Assignment, Holding
from settlement.queries.rights import spans
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.documents.document import Document
from tra_portal.rules.roles import FINANCE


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
    """Assignments, with a button to verify one that is accepted."""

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
    list_filter = ["status"]
    list_select_related = ["assignor", "assignee", "path"]
    operations = [
        Operation(
            "Verify",
            verify_assignment,
            slug="verify",
            applies=lambda assignment: assignment.status == Assignment.Status.ACCEPTED,
            help="It is recognised from next month, unless the assignee is not an authorised participant (4.9.3).",
        )
    ]

    @admin.display(description="Months")
    def for_months(self, assignment: Assignment) -> str:
        return assignment.months_in_words
