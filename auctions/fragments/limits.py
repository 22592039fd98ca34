"""The monthly move of the financial upper limits."""

from collections.abc import Mapping
from datetime import date

from auctions.fragments.locking import lock_calendar
from auctions.fragments.offers import keep_feasible
from auctions.models.limits import Capability, UpperLimit
from auctions.queries.limits import path_limits_from
from auctions.rules.quantities import LAG_MONTHS, moved_upper_limit
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import add_months


@needs(Need.BOOKS)
def move_upper_limits(closed_month: date, balances_cents: Mapping[int, int], *, is_above_threshold: bool) -> None:
    """Set each path's financial upper limit from its balance at a month's end, and cut offers that no longer fit.

    The new limits are for the month `LAG_MONTHS` later. This is part of settlement's month-end. `balances_cents` is
    each path's cumulative balance, by id.
    """
    lock_calendar()
    month = add_months(closed_month, LAG_MONTHS)
    now = clock.now()
    path_limits = path_limits_from(month)
    for capability in Capability.objects.select_related("path"):
        balance_cents = balances_cents.get(capability.path_id, 0)
        mw, why = moved_upper_limit(
            path_limits.upper_limit_mw(capability.path.name, month),
            balance_cents=balance_cents,
            dead_band_cents=(capability.dead_band_low_cents, capability.dead_band_high_cents),
            is_above_threshold=is_above_threshold,
            lower_atc_mw=capability.rating.lower_atc_mw,
        )
        UpperLimit.objects.create(
            path=capability.path, month=month, mw=mw, reason=why, balance_cents=balance_cents, set_at=now
        )
    audit(SCHEDULER, "move_upper_limits", f"Set the financial upper limits for {month:%B %Y}")
    keep_feasible(SCHEDULER)
