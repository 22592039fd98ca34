"""A participant's standing: what it owes for awards, its multiplier, and the cash that counts for it.

It is always worked out from the whole record, so that undoing a default needs no reversal.
"""

from datetime import date

from deposits.models import Deposit, Participant
from deposits.queries.deposits import deposits_held
from settlement.models import Default, Item, Purchase
from settlement.queries.ledger import total
from settlement.rules.defaults import multiplier


def unpaid_cents_of(participant: Participant) -> int:
    """Give what a participant still owes for its purchases that are neither revoked nor void."""
    return total(participant.purchases.filter(status__in=Purchase.STANDING), "item__open_cents")


def multiplier_of(participant: Participant) -> int:
    """Work out a participant's multiplier from the auctions it paid for and its defaults not waived or undone."""
    defaults = Default.objects.filter(purchase__participant=participant, waived_at=None, undone_at=None)
    events = [(day, False) for day in defaults.values_list("purchase__booking__trade_date", flat=True)]
    if events:
        paid = participant.purchases.filter(status=Purchase.Status.ISSUED, awards_cents__gt=0)
        events += [(day, True) for day in paid.values_list("booking__trade_date", flat=True)]
    return multiplier(was_paid for _, was_paid in sorted(events))


def counted_cash(participant: Participant, cut_off_date: date) -> list[Deposit]:
    """Give the cash deposits that a participant holds and that were received by an auction's cut-off date."""
    return list(deposits_held(participant).filter(kind=Deposit.Kind.CASH, received_date__lte=cut_off_date))


def cash_applied(purchase: Purchase) -> list[Item]:
    """Give the items by which cash deposits paid towards a purchase's present debt.

    What was applied to an earlier debt went back when that was revoked.
    """
    return list(purchase.items.filter(kind=Item.Kind.CASH_APPLIED, pk__gt=purchase.item_id))
