"""The operator's record of times in which bidders could not reach the portal (Manual H.3)."""

from datetime import datetime, timedelta

from django.db import transaction

from auctions.fragments.locking import lock_calendar, lock_round
from auctions.fragments.rounds import hold_as_invalid
from auctions.models import Round
from auctions.queries.contingencies import invalidity
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.models.health import Downtime
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS

MAX_DOWNTIME = timedelta(days=31)


@transaction.atomic
def record_downtime(*, actor: Actor, starts_at: datetime, ends_at: datetime, reason: str) -> Downtime:
    """Record downtime that the portal cannot notice, such as of its network. The end may be an estimate.

    A round that it makes invalid is held if it is waiting to clear. For one that is still bidding or is already
    published, the operator is alerted.
    """
    actor.must_be(AUCTIONS)
    if not timedelta(0) < ends_at - starts_at <= MAX_DOWNTIME:
        raise Refusal(
            Problem("invalid_period", f"It must end after it starts, and within {MAX_DOWNTIME.days} days.", "ends_at")
        )
    lock_calendar()
    downtime = Downtime.objects.create(starts_at=starts_at, ends_at=ends_at, reason=reason)
    audit(actor, "record_outage", f"{downtime}: {reason}")
    for round in Round.objects.filter(opens_at__lt=ends_at, closes_at__gt=starts_at).order_by("auction", "number"):
        round = lock_round(round.pk)  # So that it either closes with this on record, or is seen to have closed.
        if round.stage == Round.Stage.CANCELLED or not (fault := invalidity(round)):
            continue
        if round.stage == Round.Stage.CLOSED:
            hold_as_invalid(round, fault)
        elif round.stage != Round.Stage.HELD:
            remedy = "Consider voiding its result." if round.is_published else "Extend it, or it is held at its close."
            subject = f"Downtime makes {round} invalid"
            detail = f"{fault.capitalize()}. {remedy}"
            raise_alert(key=round.hold_key, subject=subject, detail=detail, url=admin_url(round))
    return downtime


@transaction.atomic
def remove_downtime(*, actor: Actor, outage: Downtime) -> None:
    """Delete a wrong record of downtime, and close the alerts that it caused. A round that it held stays held."""
    actor.must_be(AUCTIONS)
    audit(actor, "remove_outage", f"Removed the record: {outage}")
    close_alerts(f"down:{outage.pk}")
    outage.delete()
    overlapping = Round.objects.filter(opens_at__lt=outage.ends_at, closes_at__gt=outage.starts_at)
    close_alerts(*(round.hold_key for round in overlapping.exclude(stage=Round.Stage.HELD) if not invalidity(round)))
