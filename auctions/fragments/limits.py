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
    """Part of settlement's month-end. `balances_cents` is each path's cumulative balance, by id."""
    lock_calendar()
    month, now = add_months(closed_month, LAG_MONTHS), clock.now()
    grid = path_limits_from(month)
    for each in Capability.objects.select_related("path"):
        balance_cents = balances_cents.get(each.path_id, 0)
        mw, why = moved_upper_limit(
            grid.upper_limit_mw(each.path.name, month),
            balance_cents=balance_cents,
            dead_band_cents=(each.dead_band_low_cents, each.dead_band_high_cents),
            is_above_threshold=is_above_threshold,
            lower_atc_mw=each.rating.lower_atc_mw,
        )
        UpperLimit.objects.create(
            path=each.path, month=month, mw=mw, reason=why, balance_cents=balance_cents, set_at=now
        )
    audit(SCHEDULER, "move_upper_limits", f"Set the financial upper limits for {month:%B %Y}")
    keep_feasible(SCHEDULER)
