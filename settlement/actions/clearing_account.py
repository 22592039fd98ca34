"""What operators record about the TR clearing account that needs no second approval."""

from django.db import transaction

from settlement.fragments.collections import repay_lender
from settlement.fragments.ledger import lock_books, post
from settlement.models import Recovery, ReserveThreshold
from settlement.queries.ledger import funds_cents, threshold_cents, trial_balance
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE


@transaction.atomic
def set_threshold(*, actor: Actor, amount_cents: int, reason: str) -> ReserveThreshold:
    """Set the reserve threshold, below which no disbursement may take the TR clearing account (4.18.3)."""
    actor.must_be(FINANCE)
    lock_books()
    if amount_cents < 0:
        raise Refusal(Problem("invalid_amount", "The threshold cannot be negative.", "amount_cents"))
    old_cents = threshold_cents()
    threshold = ReserveThreshold.objects.create(amount_cents=amount_cents, reason=reason, set_at=clock.now())
    audit(actor, "set_threshold", f"Set the reserve threshold to {dollars(amount_cents)}: {reason}")
    if amount_cents != old_cents:
        raise_alert(
            key=f"threshold:{threshold.pk}",
            subject=f"The reserve threshold has changed from {dollars(old_cents)} to {dollars(amount_cents)}",
            detail=f"{actor.name} changed it: {reason} The TR clearing account holds {dollars(funds_cents())}.",
            url=admin_url(threshold),
        )
    return threshold


@transaction.atomic
def record_recovery(*, actor: Actor, party: str, amount_cents: int, reference: str) -> Recovery:
    """Record money recovered from a market participant to repay what the TR clearing account borrowed.

    The repayment is queued, and the party takes the lender's place, to be reimbursed from a later surplus.
    """
    actor.must_be(FINANCE)
    lock_books()
    if Recovery.objects.filter(party=party, reference=reference).exists():
        raise Refusal(Problem("duplicate_recovery", "This party and reference are already recorded.", "reference"))
    borrowing_cents = -trial_balance()[Account.BORROWING]
    if not 0 < amount_cents <= borrowing_cents:
        detail = f"Give an amount above zero and no more than the {dollars(borrowing_cents)} that is borrowed."
        raise Refusal(Problem("invalid_amount", detail, "amount_cents"))
    recovery = Recovery.objects.create(party=party, amount_cents=amount_cents, reference=reference, at=clock.now())
    repayment = repay_lender(amount_cents, f"Repayment out of the recovery from {party}")
    post(recovery, "recover", str(recovery), [*transfer(Account.BANK, Account.RECOVERIES, amount_cents), *repayment])
    audit(actor, "record_recovery", f"{recovery}: {dollars(amount_cents)}")
    return recovery


@transaction.atomic
def set_party_found(*, actor: Actor, recovery: Recovery, is_found: bool) -> Recovery:
    """Record whether a recovery's party can be found. If not, its share of a reimbursement is kept (4.19.5A)."""
    actor.must_be(FINANCE)
    lock_books()
    recovery.is_found = is_found
    recovery.save(update_fields=["is_found"])
    audit(actor, "set_party_found", f"{recovery.party} {'can' if is_found else 'cannot'} be found")
    return recovery
