from typing import Any

from django.core.management.commands import dumpdata

from tra_portal.database.copying import is_read_only
from tra_portal.management.destruction import audit_command


class Command(dumpdata.Command):
    """Django's `dumpdata`, audited as a backup is, since it can read sealed bids."""

    def handle(self, *app_labels: str, **options: Any) -> None:
        super().handle(*app_labels, **options)
        if not is_read_only():
            audit_command("dumpdata", f"Dumped {', '.join(app_labels) or 'every table'}")
