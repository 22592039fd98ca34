from typing import Any

from django.core.management.commands import loaddata
from django.db import transaction

from tra_portal.management.destruction import audit_command


class Command(loaddata.Command):
    """Django's `loaddata`, with an audit entry in the same transaction."""

    @transaction.atomic
    def handle(self, *fixture_labels: str, **options: Any) -> None:
        super().handle(*fixture_labels, **options)
        kinds = ", ".join(sorted(model._meta.label for model in self.models)) or "nothing"
        audit_command("loaddata", f"Loaded {self.loaded_object_count:,} rows from {', '.join(fixture_labels)}: {kinds}")
