from typing import Any

from django.core.management.commands import flush

from tra_portal.database.triggers import truncate_allowed
from tra_portal.management.destruction import audit_command, refuse_unless_meant
from tra_portal.models import AuditEntry


class Command(flush.Command):
    """Django's `flush`, refused on a real market unless it is meant."""

    def handle(self, **options: Any) -> None:
        refuse_unless_meant("empty every table, the audit log included")
        with truncate_allowed():
            super().handle(**options)
        if not AuditEntry.objects.exists():  # Else the answer to Django's question was no.
            audit_command("flush", "Emptied every table")
