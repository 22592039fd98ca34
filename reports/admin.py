"""The operators' list of published reports."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from reports.models import Report
from reports.queries.published import reports_seen_by
from tra_portal.admin.base import ActionAdmin


@admin.register(Report)
class ReportAdmin(ActionAdmin):
    """The operators' list of published reports. It has only the public ones, since the others hold bids."""

    list_display = ["subject", "kind", "version", "published_at"]
    search_fields = ["subject"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Report]:
        return reports_seen_by(None)
