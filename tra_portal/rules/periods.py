from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True, slots=True, order=True)
class Period:
    """From an instant up to, but not at, a later one."""

    starts_at: datetime
    ends_at: datetime

    def overlap(self, other: "Period") -> timedelta:
        return max(timedelta(0), min(self.ends_at, other.ends_at) - max(self.starts_at, other.starts_at))


def joined(periods: Iterable[Period]) -> list[Period]:
    """Those that touch or overlap become one."""
    found: list[Period] = []
    for period in sorted(periods):
        if found and period.starts_at <= found[-1].ends_at:
            found[-1] = Period(found[-1].starts_at, max(found[-1].ends_at, period.ends_at))
        else:
            found.append(period)
    return found
