"""A participant's payouts for one month, as last stated, beside the invoices that have billed them."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from deposits.models import Participant
from settlement.models import Invoice, Item, Statement
from tra_portal.rules.market_time import month_end, month_start


@dataclass(frozen=True, slots=True)
class Billed:
    """What one invoice paid for a month. Amounts are positive where the participant is paid."""

    invoice: Invoice
    stated_cents: int
    estimated_cents: int

    @property
    def total_cents(self) -> int:
        return -self.invoice.total_cents

    @property
    def other_months_cents(self) -> int:
        return self.total_cents - self.stated_cents - self.estimated_cents


@dataclass(frozen=True, slots=True)
class PayoutMonth:
    """A month's latest statement for each day, in date order, and its invoices."""

    participant: Participant
    month: date
    statements: list[Statement]
    invoices: list[Billed]

    @property
    def stated_cents(self) -> int:
        return sum(statement.total_cents for statement in self.statements)

    @property
    def uninvoiced_cents(self) -> int:
        """Give what has been stated and is on no invoice yet."""
        return self.stated_cents - sum(billed.stated_cents for billed in self.invoices)


def payouts_for(month: date) -> str:
    """Give the words with which every account item for a month's payouts starts. Stored items depend on them."""
    return f"Payouts for {month:%B %Y}"


def payout_month(participant: Participant, month: date) -> PayoutMonth:
    """Gather a participant's payouts for the trading days of a month."""
    stated = participant.statements.filter(run__day__date__range=(month, month_end(month)))
    latest = (
        stated.select_related("run__day", "participant").order_by("run__day__date", "-pk").distinct("run__day__date")
    )
    items = participant.items.filter(
        Q(kind=Item.Kind.STATED, description__startswith=payouts_for(month))
        | Q(kind=Item.Kind.ESTIMATE, estimated_month=month)
    )
    paid_cents = Counter[tuple[int | None, str]]()
    for item in items:
        paid_cents[item.invoice_id, item.kind] -= item.amount_cents
    invoices = [
        Billed(invoice, paid_cents[invoice.pk, Item.Kind.STATED], paid_cents[invoice.pk, Item.Kind.ESTIMATE])
        for invoice in Invoice.objects.filter(pk__in=items.values("invoice")).order_by("number")
    ]
    return PayoutMonth(participant, month, list(latest), invoices)


def months_stated(statements: QuerySet[Statement]) -> list[date]:
    """Give the months whose trading days these statements are for, latest first."""
    days = statements.exclude(run__day=None).order_by().values_list("run__day__date", flat=True).distinct()
    return sorted(set(map(month_start, days)), reverse=True)
