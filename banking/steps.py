"""Banking's scheduled work: following what the apps below post to the ledger's bank account."""

from django.db.models import OuterRef, Subquery

from banking.actions.lines import follow_the_ledger
from banking.queries.cash_book import unread_lines
from settlement.models import Entry
from tra_portal.scheduling.schedule import Step

_posted_at = Subquery(Entry.objects.filter(pk=OuterRef("entry")).values("at"))

STEPS = [
    Step(
        unread_lines().annotate(posted_at=_posted_at),
        "posted_at",
        "Entry {0.entry_id} goes into the cash book",
        lambda line: follow_the_ledger(),
        is_shown=False,
    )
]
