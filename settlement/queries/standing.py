"""A participant's standing is always worked out from its whole record, so that undoing a default needs no reversal."""

from datetime import date

from deposits.models import Deposit, Participant
from deposits.queries.deposits import deposits_held
from settlement.models import Default, Item, Purchase
from settlement.queries.ledger import total
from settlement.rules.defaults import multiplier


def unpaid_cents_of(participant: Participant) -> int:
    return total(participant.purchases.filter(status__in=Purchase.STANDING), "item__open_cents")


def multiplier_of(participant: Participant) -> int:
    defaults = Default.objects.filter(purchase__participant=participant, waived_at=None, undone_at=None)
    events = [(day, False) for day in defaults.values_list("purchase__booking__trade_date", flat=True)]
    if events:
        paid = participant.purchases.filter(status=Purchase.Status.ISSUED, awards_cents__gt=0)
        events += [(day, True) for day in paid.values_list("booking__trade_date", flat=True)]
    return multiplier(was_paid for _, was_paid in sorted(events))


def counted_cash(participant: Participant, cut_off_date: date) -> list[Deposit]:
    return list(deposits_held(participant).filter(kind=Deposit.Kind.CASH, received_date__lte=cut_off_date))


def cash_applied(purchase: Purchase) -> list[Item]:
    """To its present debt. What was applied to an earlier one went back when that was revoked."""
    return list(purchase.items.filter(kind=Item.Kind.CASH_APPLIED, pk__gt=purchase.item_id))
