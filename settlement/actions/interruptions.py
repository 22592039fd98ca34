"""Recording outages and suspensions of the day-ahead market, in which rights do not pay."""

from datetime import datetime

from django.db import transaction

from auctions.models import Zone
from settlement.fragments.ledger import lock_books
from settlement.fragments.revisions import mark_revised, mark_stale
from settlement.models import Interruption
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import days_from, market_date, show_instant
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

MAX_INTERRUPTION_DAYS = 3660


@transaction.atomic
def record_interruption(
    *, actor: Actor, kind: str, zone: Zone | None, starts_at: datetime, ends_at: datetime, reason: str
) -> Interruption:
    """Record a zone's outage or a suspension of the day-ahead market, and have its days worked out again."""
    actor.must_be(FINANCE)
    lock_books()
    problems = []
    if (zone is None) != (kind == Interruption.Kind.SUSPENSION):
        problems.append(Problem("invalid_zone", "An outage names its zone, and a suspension names none.", "zone"))
    if not 0 < (ends_at - starts_at).total_seconds() <= MAX_INTERRUPTION_DAYS * 86_400:
        problems.append(Problem("invalid_period", "It must end after it starts, and within ten years.", "ends_at"))
    refuse_if_any(problems)
    interruption = Interruption.objects.create(
        kind=kind, zone=zone, starts_at=starts_at, ends_at=ends_at, reason=reason
    )
    _revise_days_and_audit(actor, interruption, "Recorded")
    return interruption


@transaction.atomic
def cancel_interruption(*, actor: Actor, interruption: Interruption) -> Interruption:
    """Cancel an outage or suspension that was recorded wrongly, and have its days worked out again."""
    actor.must_be(FINANCE)
    lock_books()
    if not Interruption.objects.filter(pk=interruption.pk, cancelled_at=None).update(cancelled_at=clock.now()):
        raise Refusal(Problem("already_cancelled", "It is already cancelled."))
    _revise_days_and_audit(actor, interruption, "Cancelled")
    return Interruption.objects.get(pk=interruption.pk)


def _revise_days_and_audit(actor: Actor, interruption: Interruption, verb: str) -> None:
    """Mark the days that an interruption touches as revised, and audit what was done to it."""
    days = days_from(market_date(interruption.starts_at), market_date(interruption.ends_at))
    mark_revised(days)
    mark_stale(days)
    period = f"{show_instant(interruption.starts_at)} to {show_instant(interruption.ends_at)}"
    audit(actor, f"interruption_{verb.lower()}", f"{verb}: {interruption}, {period}")
