"""What rights are likely to pay for hours that are on no statement yet. It rests on history, and is no forecast."""

from dataclasses import astuple, dataclass
from datetime import date
from operator import add

from auctions.rules.timeline import SHORT_TERM, hours_from
from reports.queries.history import PathHistory


@dataclass(frozen=True, slots=True)
class ToRun:
    """What the hours that have no price yet would pay at their path's worst, trailing and best monthly rates."""

    low_cents: int = 0
    trailing_cents: int = 0
    high_cents: int = 0
    unvalued_mwh: int = 0  # On paths that have no history.

    def __add__(self, other: "ToRun") -> "ToRun":
        return ToRun(*map(add, astuple(self), astuple(other)))


class PathOutlook:
    """Values a path's hours that are not settled: from their own prices, or if they have none from past months'."""

    def __init__(self, history: PathHistory) -> None:
        self._months = {month.month: month for month in history.months}
        value = history.value(SHORT_TERM, history.months[-1].month) if history.months else None
        payouts = (value.worst, value.trailing, value.best) if value else ()
        self._rates = [payout.rate for payout in payouts if payout]

    def unstated_cents(self, month: date, stated_cents: int) -> int:
        """Give what 1 MW has earned in a month on the latest prices, beyond what is stated."""
        return self._months[month].paid_cents - stated_cents if month in self._months else 0

    def to_run(self, month: date, mw: int) -> ToRun:
        """Value some MW over a month's hours that have no price."""
        mwh = mw * (hours_from(SHORT_TERM, month) - (self._months[month].hours if month in self._months else 0))
        return ToRun(*(round(mwh * rate) for rate in self._rates)) if self._rates else ToRun(unvalued_mwh=mwh)
