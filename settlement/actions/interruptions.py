"""Recording outages and suspensions of the day-ahead market, in which rights do not pay."""

from datetime import datetime

from django.db import transaction

from auctions.models import Zone
from settlement.actions.approvals import reject
from settlement.fragments.data_changes import hold_for_approval, put_in_force
from settlement.fragments.ledger import lock_books
from settlement.models import DataChange, Interruption
from settlement.queries.effects import effect_of_interruption
from tra_portal.actors import Actor
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

MAX_INTERRUPTION_DAYS = 3660


@transaction.atomic
def record_interruption(
    *, actor: Actor, kind: str, zone: Zone | None, starts_at: datetime, ends_at: datetime, reason: str
) -> Interruption:
    """Record a zone's outage or a suspension of the day-ahead market, and have its days worked out again.

    If that moves too much stated money, it waits for a second operator.
    """
    actor.must_be(FINANCE)
    lock_books()
    problems = []
    if (zone is None) != (kind == Interruption.Kind.SUSPENSION):
        problems.append(Problem("invalid_zone", "An outage names its zone, and a suspension names none.", "zone"))
    if not 0 < (ends_at - starts_at).total_seconds() <= MAX_INTERRUPTION_DAYS * 86_400:
        problems.append(Problem("invalid_period", "It must end after it starts, and within ten years.", "ends_at"))
    refuse_if_any(problems)
    interruption = Interruption.objects.create(
        kind=kind, zone=zone, starts_at=starts_at, ends_at=ends_at, reason=reason, is_held=True
    )
    _apply_or_hold(actor, interruption, is_cancellation=False)
    return interruption


@transaction.atomic
def cancel_interruption(*, actor: Actor, interruption: Interruption) -> Interruption:
    """Cancel an outage or suspension that was recorded wrongly, and have its days worked out again.

    If that moves too much stated money, it waits for a second operator.
    """
    actor.must_be(FINANCE)
    lock_books()
    interruption = Interruption.objects.get(pk=interruption.pk)
    if interruption.cancelled_at:
        raise Refusal(Problem("already_cancelled", "It is already cancelled."))
    if change := interruption.changes.filter(status=DataChange.Status.PROPOSED).first():
        if change.is_cancellation:
            raise Refusal(Problem("already_proposed", "Its cancellation already awaits a second operator."))
        reject(actor=actor, proposal=change)
    else:
        _apply_or_hold(actor, interruption, is_cancellation=True)
    return Interruption.objects.get(pk=interruption.pk)


def _apply_or_hold(actor: Actor, interruption: Interruption, *, is_cancellation: bool) -> None:
    """Put an interruption or its cancellation in force, unless its effect needs a second operator."""
    effect = effect_of_interruption(interruption, is_cancellation=is_cancellation)
    if effect.why_it_waits:
        hold_for_approval(actor, effect, interruption=interruption, is_cancellation=is_cancellation)
    else:
        put_in_force(actor, interruption, is_cancellation=is_cancellation)
