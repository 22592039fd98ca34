"""Closing a month: the TR clearing account's shortfall or surplus (4.19)."""

from settlement.fragments.collections import await_collection, repay_lender
from settlement.fragments.ledger import post
from settlement.fragments.months import retry_waiting_months
from settlement.fragments.remittances import queue
from settlement.models import Collection, Month, MonthClosing, Recovery, Reimbursement, Remittance
from settlement.queries.ledger import threshold_cents, totals, trial_balance
from settlement.rules.accounts import Account, transfer
from settlement.rules.clearing_account import Claim, Waterfall, waterfall
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit


@needs(Need.BOOKS)
def close(actor: Actor, month: Month) -> None:
    """Close a month whose payouts are invoiced. Its report and the upper limits follow, as steps of their own."""
    now = clock.now()
    flow = _run_waterfall(month)
    _post_waterfall(month, flow)
    audit(actor, "close_month", f"Closed {month}")
    month.closed_at = now
    month.waits_for = ""
    month.retry_at = None
    month.save()
    needless = month.closings.filter(status=MonthClosing.Status.PROPOSED)
    close_alerts(f"month:{month.pk}", *(f"approve:{closing}" for closing in needless))
    needless.update(status=MonthClosing.Status.REJECTED, decided_at=now)
    retry_waiting_months()


def _run_waterfall(month: Month) -> Waterfall:
    """Work out what is borrowed or how a surplus is shared, and store each reimbursement.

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
    return flow


def _post_waterfall(month: Month, flow: Waterfall) -> None:
    """Post a month's borrowing, repayment and reimbursements. The money waits to be collected or sent."""
    if cents := flow.borrowed_cents:
        postings = [
            *transfer(Account.SHORTFALL, Account.CLEARING, cents),
            *transfer(Account.TO_COLLECT, Account.BORROWING, cents),
        ]
        post(month, "borrow", f"Shortfall borrowed: {month}", postings)
        await_collection(Collection.Kind.LOAN, cents, f"borrowing for the shortfall of {month}")
    if cents := flow.repaid_cents:
        repayment = repay_lender(cents, f"Repayment out of the surplus of {month}")
        postings = [*transfer(Account.CLEARING, Account.SHORTFALL, cents), *repayment]
        post(month, "repay", f"Borrowing repaid: {month}", postings)
    if cents := flow.reimbursed_cents:
        postings = [
            *transfer(Account.CLEARING, Account.SHORTFALL, cents),
            *transfer(Account.RECOVERIES, Account.TO_SEND, cents),
        ]
        post(month, "reimburse", f"Recoveries reimbursed: {month}", postings)
        for share in month.reimbursements.filter(is_paid=True).select_related("recovery").order_by("pk"):
            description = f"Reimbursement out of the surplus of {month}"
            queue(Remittance.Kind.REIMBURSEMENT, share.recovery.party, share.amount_cents, description)
    postings = transfer(Account.RECOVERIES, Account.SHORTFALL, sum(flow.shares_cents) - flow.reimbursed_cents)
    post(month, "keep_unclaimed", f"Shares of those not found: {month}", postings)
