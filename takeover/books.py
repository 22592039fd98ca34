"""What `check_books` checks of a takeover. Settlement finds `CHECKS` by name."""

from collections.abc import Iterator

from settlement.models import Line
from settlement.queries.comparing import compare
from settlement.queries.ledger import total
from settlement.rules.accounts import Account, Opening
from takeover.models import Takeover


def _check_opening_funds() -> Iterator[str]:
    """Check that the TR clearing account opened with the funds that were approved."""
    posted_cents = -total(Line.objects.filter(account=Account.CLEARING, entry__event__in=list(Opening)))
    approved_cents = total(Takeover.objects.filter(status=Takeover.Status.LOADED), "funds_cents")
    yield from compare("The ledger's", {"opening funds": posted_cents}, {"opening funds": approved_cents})


CHECKS = [_check_opening_funds]
