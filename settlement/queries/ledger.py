"""Reading the ledger. Balances are debits less credits, at the end of a day."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet, Sum

from auctions.models import Path
from auctions.queries.limits import reset_months
from deposits.models import DepositMovement, Participant
from settlement.models import Entry, Line, MonthTotal, ReserveThreshold
from settlement.models.ledger import PathTotal
from settlement.rules.accounts import Account, Posting, transfer
from settlement.rules.clearing_account import DEFAULT_THRESHOLD_CENTS
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import month_start

Movement = DepositMovement.Kind
# These change what the operator holds, and each is the cause of an entry. The others are posted with an account item.
POSTED_ALONE = (Movement.RECEIVED, Movement.RETURNED, Movement.REDUCED, Movement.LAPSED, Movement.DRAWN)


def trial_balance(as_of: date = date.max) -> dict[Account, int]:
    """Give every account's balance at the end of a day, or by default the latest.

    Whole months come from their totals, so the work does not grow with the ledger's age.
    """
    month = month_start(as_of)
    parts = (
        MonthTotal.objects.filter(month__lt=month),
        Line.objects.filter(account__in=list(Account), date__range=(month, as_of)),
    )
    balances = dict.fromkeys(Account, 0)
    for rows in parts:
        for account, cents in rows.values_list("account").annotate(Sum("amount_cents")):
            balances[Account(account)] += cents
    return balances


def funds_cents() -> int:
    """Give the TR clearing account's balance now."""
    return -sum(cents for (cents,) in _monthly_totals(Account.CLEARING.value))


def threshold_cents() -> int:
    """Give the reserve threshold in force: the latest that was set, or else the default."""
    return next((cents for (cents,) in _latest_threshold()), DEFAULT_THRESHOLD_CENTS)


@prepared
def _monthly_totals(account: str) -> QuerySet[MonthTotal, tuple[int]]:
    return MonthTotal.objects.filter(account=account).order_by().values_list("amount_cents")


@prepared
def _latest_threshold() -> QuerySet[ReserveThreshold, tuple[int]]:
    return ReserveThreshold.objects.order_by("-pk").values_list("amount_cents")[:1]


def total(rows: QuerySet, field: str = "amount_cents") -> int:
    """Sum a field over these rows. With no rows the sum is zero."""
    return int(rows.aggregate(total=Sum(field))["total"] or 0)


def totals(rows: QuerySet, *keys: str, field: str = "amount_cents") -> defaultdict:
    """Sum a field over these rows, by one key's value or by a tuple of several. A key with no rows gives zero."""
    sums = rows.order_by().values_list(*keys).annotate(Sum(field))
    return defaultdict(int, {row[0] if len(keys) == 1 else row[:-1]: row[-1] for row in sums})


@dataclass(frozen=True, slots=True)
class Subledger:
    """An account, or the part of it that is one participant's or one path's."""

    account: Account
    participant: Participant | None = None
    path: Path | None = None

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.account.label, self.participant, self.path) if part)

    def lines(self) -> QuerySet[Line]:
        """Give its ledger lines, oldest first."""
        narrowed = {name: part for name in ("participant", "path") if (part := getattr(self, name))}
        return Line.objects.filter(account=self.account, **narrowed).order_by("date", "pk")

    def balance_cents(self, as_of: date) -> int:
        """Give its debits less its credits at the end of a day."""
        if self.participant or self.path:
            return total(self.lines().filter(date__lte=as_of))
        return trial_balance(as_of)[self.account]


def unposted_movements() -> QuerySet[DepositMovement]:
    """Give the deposit movements that need a ledger entry of their own and have none yet."""
    posted = Entry.objects.filter(cause_type__app_label="deposits", cause_type__model="depositmovement")
    return DepositMovement.objects.filter(kind__in=POSTED_ALONE).exclude(pk__in=posted.values("cause_id"))


def postings_of(movement: DepositMovement) -> list[Posting]:
    """Give the postings of a deposit that came in or went out."""
    deposit = movement.deposit
    asset, liability = (
        (Account.BANK, Account.CASH_DEPOSITS) if deposit.is_cash else (Account.LETTERS, Account.LETTER_DEPOSITS)
    )
    return transfer(asset, liability, movement.amount_cents, deposit.participant_id)


def path_balances_cents(month: date) -> Counter[int]:
    """Give each path's rent and adjustments less its payouts, from its last reset to this month, by path id."""
    resets = reset_months(month)
    counted = Q(month__lte=month)
    for path_id, reset_month in resets.items():
        counted &= ~Q(path=path_id, month__lt=reset_month)
    return Counter({pk: -cents for pk, cents in totals(PathTotal.objects.filter(counted), "path").items()})
