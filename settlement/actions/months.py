"""Month-end: the payout invoices on their date, and the close once the month's data is complete (4.19)."""

from django.db import transaction

from auctions.fragments.limits import move_upper_limits
from auctions.models import Auction
from settlement.fragments.closing import close
from settlement.fragments.ledger import lock_books
from settlement.fragments.months import plan_days, plan_month
from settlement.fragments.payout_bills import draw_up_bills, invoice_payouts
from settlement.models import Month
from settlement.queries.ledger import path_balances_cents
from settlement.queries.months import lacking, months_free_to_bill
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.fragments.alerts import raise_alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar, business_days_on
from tra_portal.rules.market_time import add_months


@transaction.atomic
def plan_term(*, auction: Auction) -> None:
    """Put an auction's trading days and its first month-end on the schedule, even if it is never held."""
    lock_books()
    for scheduled in Auction.objects.filter(pk=auction.pk):
        plan_days(scheduled.start_date, scheduled.end_date, business_calendar())


def close_month(*, month: Month) -> None:
    """Invoice the payouts of a month that is due, and close it if its data is complete. Otherwise it waits.

    Each invoice has a transaction of its own, so that a participant's bids wait for nobody else's. Called again, it
    goes on from where it stopped. Until the month closes nothing is borrowed, no upper limit moves and its report is
    not published.
    """
    is_unfinished = True
    while is_unfinished:
        is_unfinished = _advance_month_end(month.pk)


@transaction.atomic
def _advance_month_end(month_id: int) -> bool:
    """Issue a month's next invoice, and after the last one close the month or have it wait. Say if more remain."""
    lock_books()
    month = months_free_to_bill().filter(pk=month_id, closed_at=None, closes_at__lte=clock.now()).first()
    if month is None:
        return False
    if month.invoiced_at is None:
        bills = list(month.bills.order_by("participant_id")[:2]) or draw_up_bills(month)
        if bills:
            invoice_payouts(bills[0])
        if len(bills) > 1:
            return True
        month.invoiced_at = clock.now()
        plan_month(add_months(month.start_date, 1), business_calendar())  # Recalculations need invoices too.
    if missing := lacking(month):
        _wait_for(month, missing)
    else:
        close(SCHEDULER, month)
    return False


@transaction.atomic
def move_limits_after(*, month: Month) -> None:
    """Move the paths' financial upper limits to follow a closed month's balances, once.

    It is a step of its own, because it may lock rounds, which must not be done while holding participants.
    """
    lock_books()
    if Month.objects.filter(pk=month.pk, closed_at__isnull=False, has_moved_limits=False).update(has_moved_limits=True):
        month.refresh_from_db()
        balances_cents = path_balances_cents(month.start_date)
        move_upper_limits(month.start_date, balances_cents, is_above_threshold=bool(month.above_reserve_cents))


def _wait_for(month: Month, missing: str) -> None:
    """Save what a month waits for, and alert the operators unless they have been told."""
    if not month.waits_for:
        raise_alert(
            key=f"month:{month.pk}",
            subject=f"{month} cannot close",
            detail=f"Its invoices are out, but it waits for {missing}. Two operators can close it as it is.",
            url=admin_url(month),
            overdue_at=business_days_on(5),
        )
    month.waits_for = missing
    month.retry_at = None
    month.save()
