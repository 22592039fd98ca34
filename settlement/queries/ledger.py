"""Balances are debits less credits, at the end of a day."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet, Sum

from auctions.models import Path
from auctions.queries.limits import reset_months
from deposits.models import DepositMovement, Participant
from settlement.models import Entry, Line, MonthTotal, ReserveThreshold
from settlement.models.ledger import PathTotal
from settlement.rules.accounts import Account
from settlement.rules.clearing_account import DEFAULT_THRESHOLD_CENTS
from tra_portal.rules.market_time import add_months

Movement = DepositMovement.Kind
# These change what the operator holds. The other kinds are one side of an account item, and are posted with it.
POSTED_ALONE = (Movement.RECEIVED, Movement.RETURNED, Movement.REDUCED, Movement.LAPSED, Movement.DRAWN)


def trial_balance(as_of: date = date.max) -> dict[Account, int]:
    """Whole months come from their totals, so the work does not grow with the ledger's age."""
    month = add_months(as_of, 0)
    parts = (
        MonthTotal.objects.filter(month__lt=month),
        Line.objects.filter(account__in=list(Account), date__range=(month, as_of)),
    )
    balances = dict.fromkeys(Account, 0)
    for rows in parts:
        for account, cents in rows.values_list("account").annotate(Sum("amount_cents")):
            balances[Account(account)] += cents
    return balances


def threshold_cents() -> int:
    latest = ReserveThreshold.objects.order_by("pk").last()
    return latest.amount_cents if latest else DEFAULT_THRESHOLD_CENTS


def total(rows: QuerySet, field: str = "amount_cents") -> int:
    return int(rows.aggregate(total=Sum(field))["total"] or 0)


def totals(rows: QuerySet, *keys: str, field: str = "amount_cents") -> defaultdict:
    """By one key's value, or by a tuple of several."""
    found = rows.order_by().values_list(*keys).annotate(Sum(field))
    return defaultdict(int, {row[0] if len(keys) == 1 else row[:-1]: row[-1] for row in found})


@dataclass(frozen=True, slots=True)
class Subledger:
    """An account, or the part of it that is one participant's or one path's."""

    account: Account
    participant: Participant | None = None
    path: Path | None = None

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.account.label, self.participant, self.path) if part)

    def lines(self) -> QuerySet[Line]:
        narrowed = {name: part for name in ("participant", "path") if (part := getattr(self, name))}
        return Line.objects.filter(account=self.account, **narrowed).order_by("date", "pk")

    def balance_cents(self, as_of: date) -> int:
        if self.participant or self.path:
            return total(self.lines().filter(date__lte=as_of))
        return trial_balance(as_of)[self.account]


def unposted_movements() -> QuerySet[DepositMovement]:
    posted = Entry.objects.filter(cause_type__app_label="deposits", cause_type__model="depositmovement")
    return DepositMovement.objects.filter(kind__in=POSTED_ALONE).exclude(pk__in=posted.values("cause_id"))


def path_balances_cents(month: date) -> Counter[int]:
    """By path id: rent and adjustments less payouts, for the months from its last reset to this one."""
    resets = reset_months(month)
    counted = Q(month__lte=month)
    for path_id, first in resets.items():
        counted &= ~Q(path=path_id, month__lt=first)
    return Counter({pk: -cents for pk, cents in totals(PathTotal.objects.filter(counted), "path").items()})
