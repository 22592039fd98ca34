"""A participant's standing: what it owes for awards, its multiplier, and the cash that counts for it.

It is always worked out from the whole record, so that undoing a default needs no reversal.
"""

from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet

from deposits.models import Deposit, Participant
from deposits.queries.deposits import deposits_held_by
from deposits.rules import NORMAL_MULTIPLIER
from settlement.models import Default, Item, Purchase
from settlement.queries.ledger import total, totals
from settlement.rules.defaults import multiplier, record_in_order
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import prepared


def unpaid_cents_of(participant: Participant) -> int:
    """Give what a participant still owes for its purchases that are neither revoked nor void."""
    return sum(cents for (cents,) in _unpaid_parts(participant.pk))


def unpaid_query(participant: Participant) -> Query:
    """Give the query that `unpaid_cents_of` runs."""
    return _unpaid_parts.query(participant.pk)


@prepared
def _unpaid_parts(participant_id: int) -> QuerySet[Purchase, tuple[int]]:
    unpaid = Purchase.objects.filter(participant=participant_id, status__in=Purchase.STANDING, item__open_cents__gt=0)
    return unpaid.order_by().values_list("item__open_cents")


def multiplier_of(participant: Participant, also_paid: Sequence[date] = ()) -> int:
    """Work out a participant's multiplier from the auctions it paid for and its defaults not waived or undone.

    `also_paid` has the trade dates of further auctions to count as paid for.
    """
    default_dates = [due_date for (due_date,) in _default_dates(participant.pk)]
    if not default_dates and participant.opening_multiplier == NORMAL_MULTIPLIER:
        return NORMAL_MULTIPLIER
    paid = participant.purchases.filter(status=Purchase.Status.ISSUED, awards_cents__gt=0, item__open_cents=0)
    paid_dates = paid.values_list("booking__trade_date", flat=True)
    return multiplier(record_in_order(default_dates, [*paid_dates, *also_paid]), opening=participant.opening_multiplier)


def defaults_query(participant: Participant) -> Query:
    """Give the query that `multiplier_of` starts with."""
    return _default_dates.query(participant.pk)


@prepared
def _default_dates(participant_id: int) -> QuerySet[Default, tuple[date]]:
    defaults = Default.objects.filter(purchase__participant=participant_id, waived_at=None, undone_at=None)
    return defaults.values_list("due_date")


def counted_cash(participant: Participant, cut_off_date: date) -> list[Deposit]:
    """Give the cash deposits that a participant holds and that were received by an auction's cut-off date."""
    cash = [deposit for deposit in deposits_held_by(participant.pk) if deposit.is_cash]
    return [deposit for deposit in cash if deposit.received_date and deposit.received_date <= cut_off_date]


def in_paying_order(cash: Sequence[Deposit], auction_name: str) -> list[Deposit]:
    """Put cash deposits, given oldest first, in the order in which they pay for an auction's awards.

    Cash that names the auction goes first, and cash that names another goes last. Otherwise the latest goes first,
    since earlier cash can back rounds that later cash cannot.
    """
    ranks = {auction_name: 0, "": 1}
    latest_first = cash[::-1]
    return sorted(latest_first, key=lambda deposit: ranks.get(deposit.auction_name, 2))


def cash_applied(purchase: Purchase) -> list[Item]:
    """Give the items by which cash deposits paid towards a purchase's present debt.

    What was applied to an earlier debt went back when that was revoked. So did cash that turned out not to be there.
    """
    applied = purchase.items.filter(kind=Item.Kind.CASH_APPLIED, pk__gt=purchase.item_id or 0)
    return list(applied.exclude(applied_to__debit__kind=Item.Kind.DEPOSIT_RESTORED))


def standing_defaults(participant: Participant) -> QuerySet[Default]:
    """Give a participant's defaults that have not been undone, in order of due date."""
    defaults = Default.objects.filter(purchase__participant=participant, undone_at=None)
    return defaults.select_related("purchase__booking__auction").order_by("due_date", "pk")


def still_unpaid_cents(default: Default) -> int:
    """Give how much more must turn out to have arrived on time for a default that stands to be undone.

    Money that has since been reversed or moved to another debt counts for nothing.
    """
    debt = default.purchase.item
    assert debt is not None
    by_payments = debt.settled_by.filter(credit__kind=Item.Kind.PAYMENT)
    now_cents = totals(by_payments, "credit")
    then_cents = totals(by_payments.filter(at__lte=default.at), "credit")
    lost_cents = sum(max(0, cents - now_cents[credit_id]) for credit_id, cents in then_cents.items())
    return default.unpaid_cents + lost_cents - total(default.late_parts.filter(payment__reversal=None))
