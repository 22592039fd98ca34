"""A participant's leaving the market (4.8)."""

from django.db import transaction
from django.urls import reverse

from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import deposits_held
from settlement.fragments.ledger import lock_books
from settlement.fragments.remittances import queue
from settlement.fragments.returns import queue_return
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Remittance
from settlement.queries.accounts import payments_left_over
from settlement.queries.gate import leaving_problems
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import refuse_if_any
from tra_portal.rules.roles import ADMINISTRATORS, STAFF


@transaction.atomic
def leave_market(*, actor: Actor, participant: Participant) -> Participant:
    """End the authorisation of a participant that holds, owes and has bid nothing, and queue its money to go back.

    Its users can still read its records, and recalculations are still billed. An operator can authorise it again.
    """
    actor.must_act_for(participant.pk, ADMINISTRATORS, or_operators=STAFF)
    lock_books()
    participant = lock_participant(participant.pk)
    refuse_if_any(leaving_problems(participant))
    participant.authorised_at = None
    participant.left_at = clock.now()
    participant.save(update_fields=["authorised_at", "left_at"])
    for deposit in deposits_held(participant):
        queue_return(actor, participant, deposit, deposit.balance_cents, "Its owner has left the market.")
    for payment in payments_left_over(participant):
        description = f"Refund of what was left of {payment}"
        queue(Remittance.Kind.REFUND, participant, payment.unapplied_cents, description, item=payment.item)
    bring_up_to_date(participant)

    audit(actor, "leave_market", f"{participant} left the market", participant=participant.code)
    text = "You can no longer bid, and any deposits will be returned. Past statements may still be recalculated."
    subject = f"{participant.code} has left the market"
    notify(participant, Notice.Kind.ACCESS, subject=subject, text=text, url=reverse("deposits"))
    return participant
