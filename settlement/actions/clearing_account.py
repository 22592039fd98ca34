"""What operators record about the TR clearing account that needs no second approval."""

from django.db import transaction

from settlement.fragments.ledger import lock_books, post
from settlement.models import Recovery, ReserveThreshold
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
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
    audit(actor, "set_threshold", f"Set the reserve threshold to {dollars(amount_cents)}: {reason}")
    return ReserveThreshold.objects.create(amount_cents=amount_cents, reason=reason, set_at=clock.now())


@transaction.atomic
def record_recovery(*, actor: Actor, party: str, amount_cents: int, reference: str) -> Recovery:
    """Record money recovered from a market participant to repay what the TR clearing account borrowed.

    The party takes the lender's place, to be reimbursed from a later surplus.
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
    post(recovery, "recover", str(recovery), transfer(Account.BORROWING, Account.RECOVERIES, amount_cents))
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
