from collections.abc import Iterator
from datetime import datetime
from functools import partial

from deposits.actions.deposits import record_lapse
from deposits.models import Deposit
from tra_portal.rules.market_time import end_of, market_date
from tra_portal.schedule import Due, Step


def letters_that_lapse(until: datetime) -> Iterator[Due]:
    letters = Deposit.objects.filter(status=Deposit.Status.CONFIRMED, renews=False, lapse_recorded_at=None)
    for letter in letters.filter(expiry_date__lt=market_date(until)).order_by("expiry_date"):
        assert letter.expiry_date is not None
        yield Due(end_of(letter.expiry_date), f"{letter} expires", partial(record_lapse, deposit=letter))


STEPS = [Step(letters_that_lapse)]
