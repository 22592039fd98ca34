"""A participant's standing is always worked out from its whole record, so that undoing a default needs no reversal."""

from deposits.models import Participant
from settlement.models import Default, Purchase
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
