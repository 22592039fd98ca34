from django.contrib import admin
from django.db.models import QuerySet
from django.utils.html import format_html

from tra_portal import clock
from tra_portal.actions.alerts import dismiss_alert
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.admin.filters import NarrowingFilter
from tra_portal.documents.audit_log import audit_log_document
from tra_portal.documents.document import Document
from tra_portal.models import Alert, AuditEntry
from tra_portal.narrowing import AUDIT_LOG
from tra_portal.rules.roles import STAFF


@admin.register(AuditEntry)
class AuditEntryAdmin(ActionAdmin):
    """The audit log, newest first, to read and search."""

    list_display = ["at", "actor", "channel", "address", "participant", "summary"]
    list_filter = [NarrowingFilter, "channel", "at"]
    narrowing = AUDIT_LOG
    search_fields = AuditEntry.SEARCHED
    fields = ["at", "actor", "channel", "address", "participant", "summary"]
    ordering = ["-pk"]
    show_full_result_count = False

    def list_document(self, rows: QuerySet[AuditEntry]) -> Document:
        return audit_log_document(rows, clock.today())


@admin.register(Alert)
class AlertAdmin(ActionAdmin):
    """Every alert, open or closed, with a button to dismiss an open one."""

    roles = STAFF
    list_display = ["subject", "raised_at", "closed_at"]
    fields = ["detail", "concerns", "raised_at", "closed_at"]
    ordering = ["-pk"]
    operations = [
        Operation(
            "Dismiss",
            dismiss_alert,
            slug="dismiss",
            help="It leaves the front page. Nothing else changes, and if its cause lasts it may come back as overdue.",
            applies=lambda alert: alert.closed_at is None,
        )
    ]

    def concerns(self, alert: Alert) -> str:
        """Give a link to the page that the alert is about, if it has one."""
        return format_html('<a href="{}">Open it</a>', alert.url) if alert.url else self.get_empty_value_display()
