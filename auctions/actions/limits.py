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
from tra_portal.rules.market_time import add_months, show_instant
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS

MAX_RESTRICTIONS = 2000  # That have not ended.
MAX_SHARED_LIMITS = 100


@transaction.atomic
def set_capabilities(*, actor: Actor, rows: Sequence[Capability]) -> Sequence[Capability]:
    """Each replaces its path's."""
    _begin(actor)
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
    """One that is already there is not added twice."""
    _begin(actor)
    for row in rows:
        same = {name: getattr(row, name) for name in ("path", "kind", "starts_at", "ends_at", "available_mw")}
        row.pk = Restriction.objects.filter(**same).values_list("pk", flat=True).first()
        if row.pk is None:
            save_valid(row)
            audit(actor, "add_restriction", f"{row}, {show_instant(row.starts_at)} to {show_instant(row.ends_at)}")
    if Restriction.objects.filter(ends_at__gt=clock.now()).count() > MAX_RESTRICTIONS:
        raise Refusal(Problem("too_many", f"There can be {MAX_RESTRICTIONS:,} outages and constraints ahead at most."))
    keep_feasible(actor)
    return rows


@transaction.atomic
def set_shared_limits(*, actor: Actor, rows: Sequence[SharedLimit]) -> Sequence[SharedLimit]:
    """Each replaces any of the same name."""
    _begin(actor)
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
    """The room that it frees is offered when offers are next worked out."""
    _begin(actor)
    audit(actor, "remove_limit", f"Removed: {limit}")
    limit.delete()


@transaction.atomic
def set_upper_limit(*, actor: Actor, capability: Capability, mw: Decimal, reason: str) -> UpperLimit:
    """For every month that has not begun. The monthly moves go on from there."""
    _begin(actor)
    capability.refresh_from_db()
    if not 0 <= mw <= capability.rating.lower_atc_mw:
        detail = f"It is from 0 to the lower seasonal ATC, {capability.rating.lower_atc_mw:,} MW."
        raise Refusal(Problem("invalid_quantity", detail, "mw"))
    now = clock.now()
    made = capability.path.upper_limits.create(month=add_months(now.date(), 1), mw=mw, reason=reason, set_at=now)
    audit(actor, "set_upper_limit", f"Set the financial upper limit of {made}: {reason}")
    keep_feasible(actor)
    return made


@transaction.atomic
def reset_balance(*, actor: Actor, capability: Capability, month: date, reason: str) -> BalanceReset:
    """The ledger is untouched. Only the balance that is set against the dead-band starts again."""
    _begin(actor)
    now = clock.now()
    if month > add_months(now.date(), 1):
        raise Refusal(Problem("in_the_future", "A balance can start again from next month at the latest.", "month"))
    reset = capability.path.resets.create(month=add_months(month, 0), reason=reason, set_at=now)
    audit(actor, "reset_balance", f"{reset}: {reason}")
    return reset


@transaction.atomic
def set_assumptions(*, actor: Actor, confidence_percent: Decimal, text: str) -> Assumptions:
    actor.must_be(AUCTIONS)
    made = Assumptions(confidence_percent=confidence_percent, text=text, set_at=clock.now())
    save_valid(made)
    audit(actor, "set_assumptions", f"Set the operating assumptions, at a confidence level of {confidence_percent}%")
    return made


def _begin(actor: Actor) -> None:
    actor.must_be(AUCTIONS)
    lock_calendar()
