"""The words of contract data: markets, kinds of location and of submission, days of the week, and uplift."""

from collections.abc import Iterable
from enum import StrEnum


class _Labelled(StrEnum):
    @property
    def label(self) -> str:
        """Its name for people."""
        words = self.replace("day_ahead", "day-ahead").replace("real_time", "real-time").replace("non_", "non-")
        return words.replace("_", " ").capitalize()

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        return [(member.value, member.label) for member in cls]


class Market(_Labelled):
    DAY_AHEAD = "day_ahead"
    REAL_TIME = "real_time"


class LocationKind(_Labelled):
    GENERATOR = "generator"
    STORAGE = "storage"
    DISPATCHABLE_LOAD = "dispatchable_load"
    NON_DISPATCHABLE_LOAD = "non_dispatchable_load"
    INTERTIE = "intertie"


class Kind(_Labelled):
    """What a submission does: give data for one day or for days of the week, or take either back."""

    DATED = "dated"
    STANDING = "standing"
    DATED_WITHDRAWAL = "dated_withdrawal"
    STANDING_WITHDRAWAL = "standing_withdrawal"


class Series(_Labelled):
    """A kind of value that the operator imports."""

    METER = "meter"
    DAY_AHEAD_PRICE = "day_ahead_price"
    REAL_TIME_PRICE = "real_time_price"
    UPLIFT_RATE = "uplift_rate"


WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
# By the IESO's names. Stored bit masks follow this order, so it must never change.
UPLIFTS = {
    "OperatingReserveCredit": "Operating reserve credit",
    "CapacityReserveCredit": "Capacity reserve credit",
    "OperatingReserveDebit": "Operating reserve debit",
    "CapacityReserveDebit": "Capacity reserve debit",
    "DamSettlementCredit": "Day-ahead market settlement credit",
    "GenFailureChargeRebate": "Generator failure charge rebate",
    "RtmSettlementCredit": "Real-time market settlement credit",
    "IntertieFailureChargeRebate": "Intertie failure charge rebate",
    "IogSettlementCredit": "Intertie offer guarantee settlement credit",
}
INTERVALS = 12  # Of five minutes, in an hour.


def uplift_mask(components: Iterable[str]) -> int:
    """Pack some uplift components into one number."""
    chosen = set(components)
    return sum(1 << bit for bit, name in enumerate(UPLIFTS) if name in chosen)


def uplifts_in(mask: int) -> list[str]:
    """Unpack the uplift components that `uplift_mask` packed."""
    return [name for bit, name in enumerate(UPLIFTS) if mask >> bit & 1] if mask else []
