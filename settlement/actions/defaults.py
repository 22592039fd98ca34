"""Defaults: revoking a purchase that was not paid in full by its due date, and waiving its multiplier step (4.20)."""

from django.db import transaction

from deposits.fragments.locking import lock_participant
from settlement.fragments.defaults import revoke
from settlement.fragments.ledger import lock_books
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Default, Purchase
from settlement.rules.dates import enforced_at
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE


@transaction.atomic
def revoke_purchase(*, purchase: Purchase) -> None:
    """Revoke a purchase that is still unpaid after its due date, and take the forfeit (4.20).

    Its rights go back on the market, and the participant gets a notice of revocation. Nothing happens if it is paid for
    or not yet overdue.
    """
    lock_books()
    participant = lock_participant(purchase.participant_id)
    now = clock.now()
    purchase = Purchase.objects.select_related("item", "booking__auction").get(pk=purchase.pk)
    if purchase.status != Purchase.Status.UNPAID or purchase.default_at is None or purchase.default_at > now:
        return
    assert purchase.due_date is not None
    purchase.default_at = enforced_at(purchase.due_date, business_calendar())
    if purchase.default_at > now:  # A holiday has been added since.
        purchase.save(update_fields=["default_at"])
        return
    revoke(participant, purchase)
    bring_up_to_date(participant)


@transaction.atomic
def waive_step(*, actor: Actor, default: Default, reason: str) -> Default:
    """Waive the step by which a default lowers the participant's multiplier. The default itself stands."""
    actor.must_be(FINANCE)
    lock_books()
    participant = lock_participant(default.purchase.participant_id)
    if not Default.objects.filter(pk=default.pk, waived_at=None, undone_at=None).update(waived_at=clock.now()):
        raise Refusal(Problem("nothing_to_waive", "This default is already waived or undone."))
    audit(actor, "waive_step", f"Waived the multiplier step for the {default}: {reason}", participant=participant.code)
    bring_up_to_date(participant)
    default.refresh_from_db()
    return default
