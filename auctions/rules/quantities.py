"""A path's capability, base quantity and financial upper limit (4.6, 4.7, Manual 2.1 and Appendix D)."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

STEP = Decimal("0.04")
LAG_MONTHS = 3  # The balance to the end of October sets January's limit.


@dataclass(frozen=True, slots=True)
class Rating:
    """A path's available transfer capability (ATC) in each season: total capability less the reliability margin."""

    summer_atc_mw: int  # May to October.
    winter_atc_mw: int
    long_term_constraint_mw: int = 0

    @property
    def lower_atc_mw(self) -> int:
        return min(self.summer_atc_mw, self.winter_atc_mw)

    @property
    def base_mw(self) -> int:
        """The base quantity: a quarter of the lower ATC after long-term constraints.

        It is rounded to the nearest multiple of 4, halves up.
        """
        return (max(0, self.lower_atc_mw - self.long_term_constraint_mw) + 8) // 16 * 4


def moved_upper_limit(
    mw: Decimal, *, balance_cents: int, dead_band_cents: tuple[int, int], is_above_threshold: bool, lower_atc_mw: int
) -> tuple[Decimal, str]:
    """Give next month's financial upper limit, unrounded, and why it moved or stayed."""
    low_cents, high_cents = dead_band_cents
    if balance_cents < low_cents:
        mw, why = mw * (1 - STEP), "Down 4%: the balance is below the dead-band"
    elif balance_cents <= high_cents:
        why = "Unchanged: the balance is within the dead-band"
    elif is_above_threshold:
        mw, why = mw * (1 + STEP), "Up 4%: the balance is above the dead-band"
    else:
        why = "Unchanged: the TR clearing account is not above its threshold"
    return (Decimal(lower_atc_mw), f"{why}; held to the lower seasonal ATC") if mw > lower_atc_mw else (mw, why)


def published_mw(upper_limit_mw: Decimal) -> int:
    """Round a financial upper limit to the whole MW that is published, halves up."""
    return int(upper_limit_mw.to_integral_value(ROUND_HALF_UP))
