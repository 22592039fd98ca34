"""The audit log as a document."""

from datetime import date

from django.db.models import QuerySet

from tra_portal.documents.document import Document, Section
from tra_portal.models import AuditEntry
from tra_portal.rules.market_time import EST


def audit_log_document(entries: QuerySet[AuditEntry], today: date) -> Document:
    """Lay out audit entries, a row for each. They are read as they are written out."""
    rows = (
        [
            f"{entry.at.astimezone(EST):%Y-%m-%d %H:%M:%S}",
            entry.actor,
            entry.channel,
            entry.address,
            entry.action,
            entry.participant,
            entry.summary,
        ]
        for entry in entries.iterator()
    )
    headings = ["When (EST)", "Actor", "Channel", "Address", "Action", "Participant", "Summary"]
    section = Section("Audit log", headings, rows, count_rows=entries.count)
    return Document("Audit log", f"audit-log-{today}", today, [("As of", today)], [section])
