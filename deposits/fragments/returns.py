"""Having the deposits that are to go back looked at again."""

from deposits.models import Deposit
from tra_portal import clock
from tra_portal.database.needs import Need, needs


@needs(Need.TRANSACTION)
def review_returns() -> None:
    """Schedule each deposit that is held and is to go back for a review, because an auction has ended.

    Settlement's step then returns those that are free.
    """
    held = Deposit.objects.filter(excess=Deposit.Excess.RETURN).with_balance().filter(balance_cents__gt=0)
    Deposit.objects.filter(pk__in=held.values("pk")).update(review_at=clock.now())
