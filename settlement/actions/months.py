"""Month-end: the payout invoices on their date, and the close once the month's data is complete (4.19)."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.db.models.functions import TruncMonth

from auctions.fragments.limits import move_upper_limits
from auctions.models import Auction
from deposits.fragments.locking import lock_participant
from settlement.fragments.closing import close
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item
from settlement.fragments.ledger import lock_books
from settlement.fragments.months import plan_days, plan_month
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Invoice, Item, Month, Statement, StatementRun, TradingDay
from settlement.queries.ledger import path_balances_cents, totals
from settlement.queries.months import estimate_changes, lacking
from settlement.queries.payout_months import payouts_for
from settlement.rules.accounts import Account
from settlement.rules.dates import Stage
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.fragments.alerts import raise_alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar, business_days_on
from tra_portal.rules.market_time import add_months, month_end


@transaction.atomic
def plan_term(*, auction: Auction) -> None:
    """Put an auction's trading days and its first month-end on the schedule, even if it is never held."""
    lock_books()
    for scheduled in Auction.objects.filter(pk=auction.pk):
        plan_days(scheduled.start_date, scheduled.end_date, business_calendar())


@transaction.atomic
def close_month(*, month: Month) -> None:
    """Invoice the payouts of a month that is due, and close it if its data is complete. Otherwise it waits.

    Until it closes nothing is borrowed, no upper limit moves and its report is not published.
    """
    lock_books()
    month = Month.objects.get(pk=month.pk)
    now = clock.now()
    if month.closed_at or month.closes_at > now:
        return
    if month.invoiced_at is None:
        _invoice_payouts(month)
        month.invoiced_at = now
        plan_month(add_months(month.start_date, 1), business_calendar())  # Recalculations need invoices too.
    if missing := lacking(month):
        _wait_for(month, missing)
    else:
        close(SCHEDULER, month)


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


def _invoice_payouts(month: Month) -> None:
    """Invoice each participant for the payouts stated for days up to the month's end and not yet invoiced.

    So a day that was stated late comes once. Until then it is estimated (Ch.9 6.3.29).
    """
    days = TradingDay.objects.filter(date__range=(month.start_date, month_end(month.start_date)))
    is_estimate = days.filter(stage=Stage.PRELIMINARY).exists()
    runs = StatementRun.objects.filter(is_billed=False, day__date__lte=month_end(month.start_date))
    stated = Statement.objects.filter(run__in=runs).annotate(month=TruncMonth("run__day__date"))
    stated_cents = _by_participant(totals(stated, "participant", "month", field="difference_cents"))
    statement_ids = defaultdict(list)
    for pk, *participant_and_month in stated.order_by("pk").values_list("pk", "participant", "month"):
        statement_ids[tuple(participant_and_month)].append(pk)
    estimate_cents = _by_participant(estimate_changes(month.start_date))
    for participant_id in sorted({*stated_cents, *estimate_cents}):
        participant = lock_participant(participant_id)
        items = []
        for payout_month, cents in stated_cents[participant_id]:
            suffix = "" if payout_month == month.start_date else ": stated to date, less what was invoiced"
            description = f"{payouts_for(payout_month)}{suffix}"
            items += add_item(
                participant,
                Item.Kind.STATED,
                -cents,
                description,
                against=Account.STATED,
                statement_ids=statement_ids[participant_id, payout_month],
            )
        for payout_month, cents in estimate_cents[participant_id]:
            what = "estimate for the days not yet stated" if cents > 0 else "estimate taken back"
            description = f"{payouts_for(payout_month)}: {what}"
            items += add_item(
                participant,
                Item.Kind.ESTIMATE,
                -cents,
                description,
                against=Account.STATED,
                estimated_month=payout_month,
            )
        issue_invoice(participant, Invoice.Kind.PAYOUTS, str(month), items, is_estimate=is_estimate)
        bring_up_to_date(participant)
    runs.update(is_billed=True)


def _by_participant(cents_by_key: Mapping[tuple[int, date], int]) -> defaultdict[int, list[tuple[date, int]]]:
    """Turn amounts by participant id and month into each participant's months and amounts, oldest first."""
    amounts = defaultdict(list)
    for (participant_id, month), cents in sorted(cents_by_key.items()):
        amounts[participant_id].append((month, cents))
    return amounts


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
