"""The bank's balance beside the ledger's, with every item between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import connection, transaction
from django.db.models import F, Q, Sum
from django.db.models.functions import Coalesce

from banking.models import BankLine
from banking.queries.cash_book import OPENING, outstanding
from banking.queries.statements import BankBalance, bank_balance, first_stated_date
from deposits.models import Deposit
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from tra_portal.rules.market_time import end_of, market_date, show_date
from tra_portal.rules.money import dollars


@dataclass(frozen=True, slots=True)
class ReconcilingItem:
    """An amount that a reconciliation lists. `key` is its key in the cash book, and `line_id` its bank line."""

    date: date | None
    cents: int
    text: str
    key: str | None = None
    line_id: int | None = None


@dataclass(frozen=True, slots=True)
class Reconciliation:
    """The two balances at the end of a day. The bank's is None until a statement gives one."""

    as_of: date
    ledger_cents: int
    statement_cents: int | None
    not_on_a_statement: Sequence[ReconcilingItem]
    not_in_the_ledger: Sequence[ReconcilingItem]
    unidentified: Sequence[ReconcilingItem]  # Both balances hold these.
    causes: Sequence[ReconcilingItem]  # They add up to the difference.

    @property
    def difference_cents(self) -> int | None:
        """Give what the bank holds beyond the ledger, once the items that are only on their way are allowed for."""
        if self.statement_cents is None:
            return None
        return (
            self.statement_cents + sum_of(self.not_on_a_statement) - sum_of(self.not_in_the_ledger) - self.ledger_cents
        )


def sum_of(items: Sequence[ReconcilingItem]) -> int:
    return sum(item.cents for item in items)


def reconciliation(as_of: date) -> Reconciliation:
    """Reconcile the bank with the ledger at the end of a day, from one snapshot of both."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        start_date = first_stated_date()
        balance = bank_balance(as_of)
        ledger_cents = trial_balance(as_of)[Account.BANK]
        items = [ReconcilingItem(item.date, item.cents, item.description, item.key) for item in outstanding(as_of)]
        not_in_the_ledger, unidentified = _lines_apart(as_of)
        old_keys = {
            f"deposit-{pk}" for pk in Deposit.objects.filter(received_date__lt=start_date).values_list("pk", flat=True)
        }
    on_their_way = [item for item in items if item.date and item.date >= start_date and item.key != OPENING]
    if balance:
        gap_cents = balance.opening_cents - (sum_of(items) - sum_of(on_their_way))
        on_their_way = _less_corrections(on_their_way, old_keys, gap_cents)
    causes = _named_causes(balance, start_date, sum_of(items) - sum_of(on_their_way)) if balance else []
    found = Reconciliation(
        as_of, ledger_cents, balance.cents if balance else None, on_their_way, not_in_the_ledger, unidentified, causes
    )
    if unexplained_cents := (found.difference_cents or 0) - sum_of(causes):
        causes.append(ReconcilingItem(None, unexplained_cents, "No record explains this. Run check_books."))
    return found


def _less_corrections(items: list[ReconcilingItem], old_keys: set[str], gap_cents: int) -> list[ReconcilingItem]:
    """Leave out the write-downs of deposits from before the first statement, if its opening balance lacks just them.

    Such money never was in the bank, so no statement will show it leaving.
    """
    corrections = [item for item in items if item.key in old_keys and item.cents < 0]
    return [item for item in items if item not in corrections] if sum_of(corrections) == gap_cents else items


def _lines_apart(as_of: date) -> tuple[list[ReconcilingItem], list[ReconcilingItem]]:
    """Give the lines that the bank and the ledger did not hold alike that day, and those that were unidentified."""
    matched = Coalesce(Sum("matches__amount_cents", filter=Q(matches__date__lte=as_of)), 0)
    lines = BankLine.objects.filter(date__lte=as_of).exclude(struck_date__lte=as_of).annotate(matched_cents=matched)
    unsettled = lines.filter(~Q(matched_cents=F("amount_cents")) | Q(struck_date__isnull=False))
    apart = []
    unidentified = []
    for line in unsettled.annotate(imported_at=F("statement__imported_at")).order_by("date", "pk"):
        is_imported = line.imported_at < end_of(as_of)
        in_ledger_cents = line.amount_cents if is_imported else line.matched_cents
        if line.struck_date:
            text = f"Struck out on {show_date(line.struck_date)}: {line.text}"
            apart.append(ReconcilingItem(line.date, -in_ledger_cents, text, line_id=line.pk))
        elif is_imported:
            waiting_cents = line.amount_cents - line.matched_cents
            unidentified.append(ReconcilingItem(line.date, waiting_cents, line.text, line_id=line.pk))
        else:
            text = f"Imported on {show_date(market_date(line.imported_at))}: {line.text}"
            apart.append(ReconcilingItem(line.date, line.amount_cents - in_ledger_cents, text, line_id=line.pk))
    return [item for item in apart if item.cents], unidentified


def _named_causes(balance: BankBalance, start_date: date, earlier_cents: int) -> list[ReconcilingItem]:
    """Name what the balances differ by before the first statement, and each place where a statement is missing."""
    causes = []
    if balance.opening_cents != earlier_cents:
        text = (
            f"Before its first statement the bank held {dollars(balance.opening_cents)}, and the ledger "
            f"{dollars(earlier_cents)}. Import the earlier statements to see why."
        )
        causes.append(ReconcilingItem(start_date, balance.opening_cents - earlier_cents, text))
    for gap in balance.gaps:
        text = (
            f"From {show_date(gap.after_date)} to {show_date(gap.by_date)}, the bank's balance moved by this much "
            "beyond its lines. A statement is missing, or a line is there twice."
        )
        causes.append(ReconcilingItem(gap.by_date, gap.cents, text))
    return causes
