from typing import Any

from django.core.management import BaseCommand, CommandError

from settlement.models import Entry
from settlement.queries.checks import differences


class Command(BaseCommand):
    """Check the stored balances and registers against their records, and name each difference."""

    help = (
        "Work the ledger, deposits, commitments and holdings out again from their records, and check the triggers "
        "that protect them. Exits 1 on any difference."
    )
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        if faults := differences():
            self.stdout.write("\n".join(faults))
            raise CommandError(f"The books differ from their records in {len(faults):,} place(s).")
        self.stdout.write(f"The books agree with their records ({Entry.objects.count():,} ledger entries).")
