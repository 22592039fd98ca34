"""A letter of credit's expiry."""

from deposits import rules
from deposits.models import Deposit
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import start_of


@needs(Need.PARTICIPANT)
def plan_lapse(deposit: Deposit) -> None:
    """Set, without saving, the day from which a letter may be drawn and its first step towards expiry.

    A deposit that will not lapse is left as it is.
    """
    if deposit.lapse_date:
        deposit.drawable_date = rules.drawable_date(deposit.lapse_date, business_calendar())
        deposit.lapse_step, deposit.lapse_step_at = "warn", start_of(rules.warning_date(deposit.lapse_date))
