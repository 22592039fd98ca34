"""Month-end: the payout invoices, and then the TR clearing account's shortfall or surplus (4.19)."""

from collections import defaultdict

from django.db import transaction
from django.db.models.functions import TruncMonth

from auctions.fragments.limits import move_upper_limits
from deposits.fragments.locking import lock_participant
from settlement.fragments.items import add_item, issue_invoice
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.months import plan_month
from settlement.models import Invoice, Item, Month, Recovery, Reimbursement, Statement, StatementRun
from settlement.queries.ledger import path_balances_cents, threshold_cents, totals, trial_balance
from settlement.rules.accounts import Account, transfer
from settlement.rules.clearing_account import Claim, waterfall
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, month_end
from tra_portal.rules.money import dollars


@transaction.atomic
def close_month(*, month: Month) -> None:
    """Close a month that is due: invoice its payouts, then deal with the TR clearing account's shortfall or surplus."""
    lock_books()
    month = Month.objects.get(pk=month.pk)
    now = clock.now()
    if month.closed_at or month.closes_at > now:
        return
    _invoice_payouts(month)
    _run_waterfall(month)
    month.closed_at = now
    month.save()
    plan_month(add_months(month.start_date, 1), business_calendar())  # Recalculations need invoices too.
    audit(SCHEDULER, "close_month", f"Closed {month}")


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

    So a day that was stated late comes once.
    """
    runs = StatementRun.objects.filter(is_billed=False, day__date__lte=month_end(month.start_date))
    stated = Statement.objects.filter(run__in=runs).annotate(month=TruncMonth("run__day__date"))
    by_participant = defaultdict(list)
    stated_cents = totals(stated, "participant", "month", field="difference_cents")
    for (participant_id, payout_month), cents in sorted(stated_cents.items()):
        by_participant[participant_id].append((payout_month, cents))
    for participant_id, amounts in by_participant.items():
        participant = lock_participant(participant_id)
        items = []
        for payout_month, cents in amounts:
            suffix = "" if payout_month == month.start_date else ": stated to date, less what was invoiced"
            description = f"Payouts for {payout_month:%B %Y}{suffix}"
            items += add_item(participant, Item.Kind.STATED, -cents, description, against=Account.STATED)
        issue_invoice(participant, Invoice.Kind.PAYOUTS, str(month), items)
    runs.update(is_billed=True)


def _run_waterfall(month: Month) -> None:
    """Borrow a shortfall or share out a surplus (4.19), and post it.

    The figures are set on `month`, which the caller saves.
    """
    balances = trial_balance()
    settled_cents = totals(Reimbursement.objects.all(), "recovery")
    recoveries = [
        recovery for recovery in Recovery.objects.order_by("pk") if recovery.amount_cents > settled_cents[recovery.pk]
    ]
    month.funds_cents = funds_cents = -balances[Account.CLEARING]
    month.threshold_cents = threshold_cents()
    flow = waterfall(
        funds_cents=funds_cents,
        borrowing_cents=-balances[Account.BORROWING],
        claims=[
            Claim(recovery.amount_cents - settled_cents[recovery.pk], recovery.is_found) for recovery in recoveries
        ],
        threshold_cents=month.threshold_cents,
    )
    month.borrowed_cents = flow.borrowed_cents
    month.repaid_cents = flow.repaid_cents
    month.reimbursed_cents = flow.reimbursed_cents
    month.reserve_cents = flow.reserve_cents
    month.above_reserve_cents = flow.above_reserve_cents
    month.reimbursements.bulk_create(
        Reimbursement(month=month, recovery=recovery, amount_cents=cents, is_paid=recovery.is_found)
        for recovery, cents in zip(recoveries, flow.shares_cents, strict=True)
        if cents
    )

    for event, memo, cents, lender in (
        ("borrow", "Shortfall borrowed", -flow.borrowed_cents, Account.BORROWING),
        ("repay", "Borrowing repaid", flow.repaid_cents, Account.BORROWING),
        ("reimburse", "Recoveries reimbursed", flow.reimbursed_cents, Account.RECOVERIES),
    ):
        postings = [*transfer(Account.CLEARING, Account.SHORTFALL, cents), *transfer(lender, Account.BANK, cents)]
        post(month, event, f"{memo}: {month}", postings)
        if cents:
            subject = f"Arrange with the bank for {month}: {memo.lower()}, {dollars(abs(cents))}"
            raise_alert(key=f"{event}:{month.pk}", subject=subject, detail="It is in the ledger.", url=admin_url(month))
    kept_cents = sum(flow.shares_cents) - flow.reimbursed_cents
    post(
        month,
        "keep_unclaimed",
        f"Shares of those not found: {month}",
        transfer(Account.RECOVERIES, Account.SHORTFALL, kept_cents),
    )
