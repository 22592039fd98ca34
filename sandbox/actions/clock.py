"""Starting, moving and resuming the sandbox's clock."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, Max

from sandbox.models import Clock
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.models import AuditEntry, Pulse
from tra_portal.rules.market_time import YEARS, show_instant
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import STAFF, TRADERS

UNRECORDED = timedelta(seconds=30)  # It may have run for a moment after its last record.
MAX_MOVE = timedelta(days=3660)
LAST_YEAR = YEARS[-1] - 3  # Leaves room for the auctions that are scheduled ahead.


@transaction.atomic
def start_clock(*, at: datetime) -> None:
    """Create the sandbox's clock, set to `at`. There is no market yet, so `at` may be in the past."""
    Clock.objects.create(pk=1, offset=at - clock.now(), extend_calendar_at=at, simulate_prices_at=at)


@transaction.atomic
def move_clock(*, actor: Actor, to: datetime) -> None:
    """Move the sandbox's clock forward, to run on from there. The sweep then runs what fell due, in date order."""
    actor.must_be(STAFF | TRADERS)
    sandbox_clock = Clock.objects.select_for_update().get()
    now = clock.now()
    if to <= now:
        raise Refusal(Problem("in_the_past", f"The clock only moves forward, and it is {show_instant(now)}.", "now"))
    if to - now > MAX_MOVE or to.year > LAST_YEAR:
        raise Refusal(Problem("too_far", f"The clock moves ten years at a time at most, up to {LAST_YEAR}.", "now"))
    sandbox_clock.offset += to - now
    sandbox_clock.leapt_from = sandbox_clock.leapt_from or now
    sandbox_clock.leapt_to = to
    sandbox_clock.save(update_fields=["offset", "leapt_from", "leapt_to"])
    audit(actor, "move_clock", f"Moved the sandbox clock from {show_instant(now)}")


@transaction.atomic
def end_leap(*, to: datetime | None) -> None:
    """Record that all that fell due in the leap to `to` has been done, unless the clock has moved again."""
    Clock.objects.filter(leapt_to=to).update(leapt_from=None, leapt_to=None)


@transaction.atomic
def set_rivals(*, bid: bool) -> None:
    """Turn the simulated rivals' bidding on or off."""
    Clock.objects.update(rivals_bid=bid)


@transaction.atomic
def resume_clock() -> None:
    """Set the clock back to where it stood when the sandbox last ran, so that being stopped is no downtime.

    Nothing else may be running.
    """
    last_times = [
        Pulse.objects.aggregate(last=Max("at"))["last"],
        AuditEntry.objects.aggregate(last=Max("at"))["last"],
        *Clock.objects.values_list("leapt_to", flat=True),
    ]
    if any(last_times):
        stopped_for = clock.now() - max(filter(None, last_times)) - UNRECORDED
        Clock.objects.update(offset=F("offset") - max(timedelta(0), stopped_for))
    Pulse.objects.all().delete()
