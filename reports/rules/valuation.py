"""What a right has paid in the past, and what a bid would have won. All of it is history, and none a forecast."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Protocol

from auctions.rules.bids import Lamination
from auctions.rules.timeline import SHORT_TERM, hours_from, term_months

TRAILING_MONTHS = 12
ENOUGH_PERCENT = 90  # The share of its hours that a month or a term must have prices for, to be compared.


class Month(Protocol):
    """What 1 MW on a path earned in a month, over the `hours` that have a price."""

    month: date
    hours: int
    congested_hours: int
    peak_hours: int
    peak_cents: int

    @property
    def paid_cents(self) -> int: ...


@dataclass(frozen=True, slots=True)
class Payout:
    """What 1 MW earned over some past hours, from one month to another, and what that rate comes to over a term."""

    first_month: date
    last_month: date
    paid_cents: int
    hours: int
    term_hours: int

    @property
    def rate(self) -> Fraction:
        return Fraction(self.paid_cents, self.hours)

    @property
    def per_mwh_cents(self) -> int:
        return round(self.rate)

    @property
    def term_cents(self) -> int:
        return round(self.rate * self.term_hours)


@dataclass(frozen=True, slots=True)
class Valuation:
    """A path's realised payouts, set against one term. A figure is None if the history is too short for it."""

    overall: Payout | None
    trailing: Payout | None  # The last twelve months that can be compared.
    same_season: Payout | None  # The term's months, in earlier years.
    worst: Payout | None  # Of all past stretches as long as the term.
    best: Payout | None
    congested_hours: int
    on_peak: Payout | None
    off_peak: Payout | None

    @property
    def congested_percent(self) -> Fraction | None:
        return Fraction(100 * self.congested_hours, self.overall.hours) if self.overall else None


def value(months: Sequence[Month], kind: str, start_date: date) -> Valuation:
    """Set a path's months, oldest first, against the term of this kind that starts on a day."""
    term_hours = hours_from(kind, start_date)
    whole = {month.month: month for month in months if _is_enough(month.hours, hours_from(SHORT_TERM, month.month))}
    spans = {first: term_months(kind, first) for first in whole}
    stretches = {first: [whole[month] for month in span] for first, span in spans.items() if whole.keys() >= set(span)}
    payouts = [payout for stretch in stretches.values() if (payout := _payout(stretch, term_hours))]
    in_season = [
        month
        for first, stretch in stretches.items()
        if first.month == start_date.month and first < start_date
        for month in stretch
    ]
    overall = _payout(months, term_hours)
    peak_cents = sum(month.peak_cents for month in months)
    peak_hours = sum(month.peak_hours for month in months)
    return Valuation(
        overall=overall,
        trailing=_payout(list(whole.values())[-TRAILING_MONTHS:], term_hours),
        same_season=_payout(in_season, term_hours),
        worst=min(payouts, key=_approximate_rate, default=None),
        best=max(payouts, key=_approximate_rate, default=None),
        congested_hours=sum(month.congested_hours for month in months),
        on_peak=overall and _part(overall, peak_cents, peak_hours),
        off_peak=overall and _part(overall, overall.paid_cents - peak_cents, overall.hours - peak_hours),
    )


def _is_enough(priced_hours: int, hours: int) -> bool:
    return 100 * priced_hours >= ENOUGH_PERCENT * hours


def _approximate_rate(payout: Payout) -> float:
    """Give a payout's cents an hour as a float. It is only for ranking, where a Fraction would be slow."""
    return payout.paid_cents / payout.hours


def _payout(months: Sequence[Month], term_hours: int) -> Payout | None:
    """Add months up, or give None if they have no hours."""
    priced = [month for month in months if month.hours]
    if not priced:
        return None
    paid_cents = hours = 0
    for month in priced:
        paid_cents += month.paid_cents
        hours += month.hours
    return Payout(priced[0].month, priced[-1].month, paid_cents, hours, term_hours)


def _part(whole: Payout, paid_cents: int, hours: int) -> Payout | None:
    return Payout(whole.first_month, whole.last_month, paid_cents, hours, whole.term_hours) if hours else None


def return_percent(price_cents: int, hours: int, paid_cents: int, paid_hours: int) -> Fraction | None:
    """Give what rights paid over what they cost, as a percentage. None until enough of their hours have a price."""
    return pooled_return_percent([(price_cents, hours, paid_cents, paid_hours)])


def pooled_return_percent(purchases: Iterable[tuple[int, int, int, int]]) -> Fraction | None:
    """Give the return on several purchases together, each as `return_percent` takes it, less those it cannot judge."""
    cost_cents = 0
    earned_cents: int | Fraction = 0
    for price_cents, hours, paid_cents, paid_hours in purchases:
        if _is_enough(paid_hours, hours):
            cost_cents += price_cents
            earned_cents += paid_cents if paid_hours == hours else Fraction(paid_cents * hours, paid_hours)
    return 100 * (Fraction(earned_cents, cost_cents) - 1) if cost_cents else None


def mw_won(laminations: Iterable[Lamination], hours: int, price: Fraction, sold_mw: int) -> tuple[int, bool]:
    """Give what a bid for a term of these hours wins at a clearing price per MWh, and whether it ties at that price.

    A tie counts as won. No bid wins more than was sold.
    """
    winning = [lamination for lamination in laminations if Fraction(lamination.price_cents, hours) >= price]
    won_mw = min(sold_mw, max((lamination.quantity_mw for lamination in winning), default=0))
    return won_mw, any(Fraction(lamination.price_cents, hours) == price for lamination in winning)
