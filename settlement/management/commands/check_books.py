from typing import Any

from django.core.management import BaseCommand, CommandError

from settlement.models import Entry
from settlement.queries.checks import differences


class Command(BaseCommand):
    help = (
        "Work the ledger, deposits, commitments and holdings out again from their records, and check the triggers "
        "that protect them. Exits 1 on any difference."
    )
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        if found := differences():
            self.stdout.write("\n".join(found))
            raise CommandError(f"The books differ from their records in {len(found):,} place(s).")
        self.stdout.write(f"The books agree with their records ({Entry.objects.count():,} ledger entries).")
