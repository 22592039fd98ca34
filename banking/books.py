"""What `check_books` checks of banking. Settlement finds `CHECKS` by name."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import F, Sum
from django.db.models.functions import Coalesce

from banking.models import BankLine, LineMatch, PaymentRun, Transfer, TransferPart
from banking.queries.statements import lines_in_force
from settlement.queries.comparing import compare
from settlement.queries.ledger import total, totals, trial_balance
from settlement.rules.accounts import Account


def _check_lines() -> Iterator[str]:
    """Check what waits of each bank line against its matches, and the accounts that only bank lines post to."""
    lines = lines_in_force().annotate(matched_cents=Coalesce(Sum("matches__amount_cents"), 0))
    for line in lines.exclude(waiting_cents=F("amount_cents") - F("matched_cents")):
        yield f"What waits of {str(line).lower()} is not what its matches leave."
    by_kind = totals(LineMatch.objects.all(), "kind")
    expected = {
        Account.UNIDENTIFIED: total(BankLine.objects.all(), "waiting_cents"),
        Account.INTEREST: by_kind[LineMatch.Kind.INTEREST],
        Account.BANK_FEES: -by_kind[LineMatch.Kind.FEE],
    }
    ledger = trial_balance()
    stored = {account.label: account.sign * ledger[account] for account in expected}
    yield from compare("The ledger's", stored, {account.label: cents for account, cents in expected.items()})


def _check_runs() -> Iterator[str]:
    """Check that each run is the sum of its transfers, and that each transfer which left is booked for its amount."""
    transfers = Transfer.objects.exclude(status=Transfer.Status.HELD)
    yield from compare(
        "The total of run", totals(PaymentRun.objects.all(), "pk", field="total_cents"), totals(transfers, "run")
    )
    gone = transfers.filter(status__in=Transfer.HAS_LEFT)
    booked_cents = Counter(totals(gone.exclude(overpaid_item=None), "pk", field="overpaid_item__amount_cents"))
    for part in TransferPart.objects.filter(transfer__in=gone).select_related("transfer", "remittance"):
        if part.remittance.reference == str(part.transfer):
            booked_cents[part.transfer_id] += part.remittance.amount_cents
    yield from compare("Transfer", totals(gone, "pk"), booked_cents)


CHECKS = [_check_lines, _check_runs]
