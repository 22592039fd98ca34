"""When statements, invoices and payments fall due (Ch.9 6.3). Counts are in business days."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from auctions.rules.timeline import PARTICIPANT_PAYS
from tra_portal.rules.market_time import DAY, BusinessCalendar, add_months, at_hour, month_end, month_start

OPERATOR_PAYS = 4
DATA_DUE_HOUR = 8
REMINDING_HOUR = 9
ENFORCING_HOUR = 12
DISPUTE_WITHIN = 20
ASSIGNMENT_ANSWER = 2
RECALCULATION_MONTHS = (1, 2, 5, 8, 11, 17)
FINAL_RECALCULATION_MONTHS = 23


class Stage(StrEnum):
    """Which of a day's or an auction's statements this is, in the order in which they are issued."""

    PRELIMINARY = "preliminary"
    FINAL = "final"
    RECALCULATED = "recalculated"
    FINAL_RECALCULATED = "final recalculated"


@dataclass(frozen=True, slots=True)
class Cycle:
    """The business days to the preliminary statement, from that to the final one, and allowed for disagreeing."""

    preliminary_after: int
    final_after: int
    disagree_within: int


PURCHASES = Cycle(preliminary_after=2, final_after=4, disagree_within=2)
PAYOUTS = Cycle(preliminary_after=10, final_after=10, disagree_within=6)


def payment_date(invoice_date: date, total_cents: int, calendar: BusinessCalendar) -> date:
    """Give an invoice's due date. The total is negative where the operator pays, and it has longer to do so."""
    return calendar.add(invoice_date, OPERATOR_PAYS if total_cents < 0 else PARTICIPANT_PAYS)


def enforced_at(due_date: date, calendar: BusinessCalendar) -> datetime:
    """Give when a debt that is still open is acted on: noon on the business day after it was due.

    The morning's bank statement is in by then.
    """
    return at_hour(calendar.add(due_date, 1), ENFORCING_HOUR)


def first_reminder_at(due_date: date, calendar: BusinessCalendar) -> datetime:
    """Give when a participant is first reminded of an invoice: the morning of the business day before it is due."""
    return at_hour(calendar.add(due_date, -1), REMINDING_HOUR)


def data_due_at(trading_date: date) -> datetime:
    """Give when a trading day's prices and schedules are late: the next morning, business day or not."""
    return at_hour(trading_date + DAY, DATA_DUE_HOUR)


def payout_invoice_date(month: date, calendar: BusinessCalendar) -> date:
    """Give the day on which a month's payouts are invoiced: the tenth business day after its end."""
    return calendar.add(month_end(month), 10)


def first_billed_month(trading_date: date, stated_date: date, calendar: BusinessCalendar) -> date:
    """Give the month on whose invoice a trading day's payouts first stand.

    It is the day's own month, unless its preliminary statement missed that month's invoice.
    """
    month = month_start(trading_date)
    while payout_invoice_date(month, calendar) < stated_date:
        month = add_months(month, 1)
    return month


def next_payout_recalculation(
    billed_month: date, *, after: date, has_changed: bool, calendar: BusinessCalendar
) -> tuple[Stage, date]:
    """Give the stage and date of a trading day's next statement, once its final one is out.

    If something has changed, that is the first recalculation date after `after`. Otherwise, or if none is left, it is
    the final recalculation.
    """
    for months in RECALCULATION_MONTHS if has_changed else ():
        if (day := payout_invoice_date(add_months(billed_month, months), calendar)) > after:
            return Stage.RECALCULATED, day
    return Stage.FINAL_RECALCULATED, payout_invoice_date(add_months(billed_month, FINAL_RECALCULATION_MONTHS), calendar)


def next_purchase_statement(
    issued: Stage, *, trade_date: date, today: date, calendar: BusinessCalendar
) -> tuple[Stage, date] | None:
    """Give the stage and date of the auction's statement that follows the one just issued, or None after the last."""
    match issued:
        case Stage.PRELIMINARY:
            return Stage.FINAL, calendar.add(today, PURCHASES.final_after)
        case Stage.FINAL:
            return Stage.RECALCULATED, calendar.last_in_month(add_months(trade_date, 1))
        case Stage.RECALCULATED:
            return Stage.FINAL_RECALCULATED, calendar.last_in_month(add_months(trade_date, 22))
    return None
