from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True, slots=True, order=True)
class Period:
    """A stretch of time, from an instant up to, but not at, a later one."""

    starts_at: datetime
    ends_at: datetime

    def overlap(self, other: "Period") -> timedelta:
        """Give the length of time that two periods share, which is zero if they do not meet."""
        return max(timedelta(0), min(self.ends_at, other.ends_at) - max(self.starts_at, other.starts_at))


def joined(periods: Iterable[Period]) -> list[Period]:
    """Merge the periods that touch or overlap, and give them all in order of time."""
    merged: list[Period] = []
    for period in sorted(periods):
        if merged and period.starts_at <= merged[-1].ends_at:
            merged[-1] = Period(merged[-1].starts_at, max(merged[-1].ends_at, period.ends_at))
        else:
            merged.append(period)
    return merged
