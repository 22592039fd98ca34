"""Recording what limits the rights. Offers that no longer fit are cut in the same transaction."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from auctions.fragments.locking import lock_calendar
from auctions.fragments.offers import keep_feasible
from auctions.models.limits import Assumptions, BalanceReset, Capability, Restriction, SharedLimit, UpperLimit
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.saving import save_valid
from tra_portal.rules.market_time import add_months, month_start, show_instant
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS

MAX_RESTRICTIONS = 2000  # That have not ended.
MAX_SHARED_LIMITS = 100


@transaction.atomic
def set_capabilities(*, actor: Actor, rows: Sequence[Capability]) -> Sequence[Capability]:
    """Save path capabilities, each in place of its path's present one, and cut offers that no longer fit."""
    _authorise_and_lock(actor)
    for row in rows:
        row.pk = Capability.objects.filter(path=row.path).values_list("pk", flat=True).first()
        row._state.adding = row.pk is None
        save_valid(row)
        atc = f"{row.rating.summer_atc_mw:,} MW in summer and {row.rating.winter_atc_mw:,} in winter"
        band = f"{dollars(row.dead_band_low_cents)} to {dollars(row.dead_band_high_cents)}"
        audit(actor, "set_capability", f"{row.path}: ATC {atc}, base {row.rating.base_mw:,} MW, dead-band {band}")
    keep_feasible(actor)
    return rows


@transaction.atomic
def add_restrictions(*, actor: Actor, rows: Sequence[Restriction]) -> Sequence[Restriction]:
    """Record planned outages and operational constraints, and cut offers that no longer fit.

    One that is already there is not added twice, and keeps its reason.
    """
    _authorise_and_lock(actor)
    for row in rows:
        same = {name: getattr(row, name) for name in ("path", "kind", "starts_at", "ends_at", "available_mw")}
        if stored := Restriction.objects.filter(**same).first():
            row.pk = stored.pk
            row.reason = stored.reason
        else:
            save_valid(row)
            audit(actor, "add_restriction", f"{row}, {show_instant(row.starts_at)} to {show_instant(row.ends_at)}")
    if Restriction.objects.filter(ends_at__gt=clock.now()).count() > MAX_RESTRICTIONS:
        raise Refusal(Problem("too_many", f"There can be {MAX_RESTRICTIONS:,} outages and constraints ahead at most."))
    keep_feasible(actor)
    return rows


@transaction.atomic
def set_shared_limits(*, actor: Actor, rows: Sequence[SharedLimit]) -> Sequence[SharedLimit]:
    """Save limits on several paths, each in place of any of the same name, and cut offers that no longer fit."""
    _authorise_and_lock(actor)
    for row in rows:
        row.pk = SharedLimit.objects.filter(name=row.name).values_list("pk", flat=True).first()
        row._state.adding = row.pk is None
        save_valid(row)
        audit(actor, "set_shared_limit", f"{row}: {row.formula} is at most {row.limit_mw:,} MW")
    if SharedLimit.objects.count() > MAX_SHARED_LIMITS:
        raise Refusal(Problem("too_many", f"There can be {MAX_SHARED_LIMITS} limits on several paths at most."))
    keep_feasible(actor)
    return rows


@transaction.atomic
def remove_limit(*, actor: Actor, limit: Restriction | SharedLimit) -> None:
    """Delete a planned outage, a constraint or a limit on several paths.

    The room that it frees is offered when offers are next worked out.
    """
    _authorise_and_lock(actor)
    audit(actor, "remove_limit", f"Removed: {limit}")
    limit.delete()


@transaction.atomic
def set_upper_limit(*, actor: Actor, capability: Capability, mw: Decimal, reason: str) -> UpperLimit:
    """Set a path's financial upper limit for every month that has not begun, and cut offers that no longer fit.

    The monthly moves go on from there.
    """
    _authorise_and_lock(actor)
    capability.refresh_from_db()
    if not 0 <= mw <= capability.rating.lower_atc_mw:
        detail = f"It is from 0 to the lower seasonal ATC, {capability.rating.lower_atc_mw:,} MW."
        raise Refusal(Problem("invalid_quantity", detail, "mw"))
    now = clock.now()
    upper_limit = capability.path.upper_limits.create(month=add_months(now.date(), 1), mw=mw, reason=reason, set_at=now)
    audit(actor, "set_upper_limit", f"Set the financial upper limit of {upper_limit}: {reason}")
    keep_feasible(actor)
    return upper_limit


@transaction.atomic
def reset_balance(*, actor: Actor, capability: Capability, month: date, reason: str) -> BalanceReset:
    """Start a path's cumulative balance again from a month.

    The ledger is untouched. Only the balance that is set against the dead-band starts again.
    """
    _authorise_and_lock(actor)
    now = clock.now()
    if month > add_months(now.date(), 1):
        raise Refusal(Problem("in_the_future", "A balance can start again from next month at the latest.", "month"))
    reset = capability.path.resets.create(month=month_start(month), reason=reason, set_at=now)
    audit(actor, "reset_balance", f"{reset}: {reason}")
    return reset


@transaction.atomic
def set_assumptions(*, actor: Actor, confidence_percent: Decimal, text: str) -> Assumptions:
    """Publish a new confidence level and operating assumptions. Earlier ones stay on record."""
    actor.must_be(AUCTIONS)
    assumptions = Assumptions(confidence_percent=confidence_percent, text=text, set_at=clock.now())
    save_valid(assumptions)
    audit(actor, "set_assumptions", f"Set the operating assumptions, at a confidence level of {confidence_percent}%")
    return assumptions


def _authorise_and_lock(actor: Actor) -> None:
    """Check that the actor may run auctions, and take the calendar's lock."""
    actor.must_be(AUCTIONS)
    lock_calendar()
