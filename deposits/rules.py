"""Deposits and the bidding limit (4.8, 4.14)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import ceil

from tra_portal.rules.market_time import DAY, BusinessCalendar, show_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem

MIN_DEPOSIT_CENTS = 1_00
MAX_DEPOSIT_CENTS = 10_000_000_000_00
CUT_OFF_BUSINESS_DAYS = 5
NORMAL_MULTIPLIER = 10
WARNING_DAYS = 45
DRAWABLE_BUSINESS_DAYS = 10
UNPAID_SHARE = Fraction(1, 10)
LETTER_TERMS = (
    "is irrevocable, is from a Bank Act bank, names the operator as beneficiary, follows UCP or ISP98, "
    "allows partial draws, and needs only the operator's certificate to draw (4.8.2A, 4.8.2B)"
)


@dataclass(frozen=True, slots=True)
class Security:
    """What is left of one confirmed deposit."""

    is_cash: bool
    balance_cents: int
    received_date: date
    lapse_date: date | None  # The last day of a letter of credit that does not renew itself.
    drawable_date: date | None = None  # The day from which that letter is due to have been replaced.
    is_drawn: bool = False  # It is cash that was drawn from a letter.

    def counts(self, *, cut_off_date: date, today: date) -> bool:
        """Say whether this counts for a round: it arrived by the cut-off (4.8.2), and has not lapsed.

        Only new money waits for the cut-off. Reductions are already in the balance, so they count at once.
        """
        return self.received_date <= cut_off_date and (self.lapse_date is None or today <= self.lapse_date)


@dataclass(frozen=True, slots=True)
class Cover:
    """The deposits that count for a round."""

    cash_cents: int
    credit_cents: int

    @property
    def total_cents(self) -> int:
        return self.cash_cents + self.credit_cents


def cut_off_date(opens_date: date, calendar: BusinessCalendar) -> date:
    """Give the last day on which a deposit can arrive and count for a window that opens on `opens_date`."""
    return calendar.add(opens_date, -CUT_OFF_BUSINESS_DAYS)


def cover(securities: Iterable[Security], *, cut_off_date: date, today: date) -> Cover:
    """Add up the cash and the letters of credit, given oldest first, that count for a round with this cut-off.

    A letter that is about to lapse stops counting once its replacement counts, since it will be left to expire.
    """
    in_time = [security for security in securities if security.counts(cut_off_date=cut_off_date, today=today)]
    counted = [
        security
        for index, security in enumerate(in_time)
        if not (security.drawable_date and security.drawable_date <= today and has_replacement(in_time, index))
    ]
    return Cover(
        cash_cents=sum(security.balance_cents for security in counted if security.is_cash),
        credit_cents=sum(security.balance_cents for security in counted if not security.is_cash),
    )


def has_replacement(securities: Sequence[Security], index: int) -> bool:
    """Say whether later deposits replace the lapsing letter at `index` of these securities, which are oldest first.

    They do if they outlast it, and are worth as much as it and the older letters that lapse no later. Cash that was
    drawn from a letter replaces nothing.
    """
    last_date = securities[index].lapse_date or date.max

    def lapses_by_then(security: Security) -> bool:
        return security.lapse_date is not None and security.lapse_date <= last_date

    lapsing = [older for older in securities[: index + 1] if lapses_by_then(older)]
    lasting = [later for later in securities[index + 1 :] if not lapses_by_then(later) and not later.is_drawn]
    return sum(later.balance_cents for later in lasting) >= sum(older.balance_cents for older in lapsing)


def bidding_limit_cents(cover: Cover, *, multiplier: int, unpaid_cents: int) -> int:
    """Give the bidding limit: the deposits' value times the multiplier, rounded up to a dollar (4.14.1).

    Cash is set against the whole of what is unpaid. Letters of credit lose a tenth of the rest, down to zero.
    """
    cash_cents = max(0, cover.cash_cents - unpaid_cents)
    uncovered_cents = max(0, unpaid_cents - cover.cash_cents)
    credit_cents = max(Fraction(0), cover.credit_cents - uncovered_cents * UNPAID_SHARE)
    return ceil(Fraction((cash_cents + credit_cents) * multiplier, 100)) * 100


def room_cents(commitments: Sequence[tuple[date, int]], limit_by: Callable[[date], int], *, cut_off_date: date) -> int:
    """Give how much more a round with this cut-off may commit. It is negative if too much is committed already.

    Each commitment is its round's cut-off and its cents, and `limit_by` gives the limit from the deposits received by a
    day. For this cut-off and each later one, what is committed up to it must fit its limit. So the order in which bids
    are made does not matter.
    """
    cut_offs = {cut_off_date, *(day for day, _ in commitments if day > cut_off_date)}
    return min(limit_by(last) - sum(cents for day, cents in commitments if day <= last) for last in cut_offs)


def cash_applied_cents(*, cash_cents: int, awards_cents: int) -> int:
    """Give how much of a cash deposit goes to pay for awards. Cash pays for them first (4.14.3)."""
    return min(cash_cents, awards_cents)


def may_commit(*, limit_cents: int, before_cents: int, after_cents: int) -> bool:
    """Say whether total commitments may go from `before_cents` to `after_cents` (4.14.2).

    Past a limit that has fallen, they may only go down.
    """
    return after_cents <= limit_cents or after_cents < before_cents


def spare_cents(cover: Cover, *, multiplier: int, committed_cents: int) -> int:
    """Give how much of the deposits could go back, and leave the commitments covered."""
    return max(0, cover.total_cents - ceil(Fraction(committed_cents, multiplier)))


def warning_date(lapse_date: date) -> date:
    """Give the day on which a participant is warned that its letter of credit will lapse."""
    return lapse_date - WARNING_DAYS * DAY


def drawable_date(lapse_date: date, calendar: BusinessCalendar) -> date:
    """Give the first day on which a lapsing letter of credit may be drawn.

    A replacement is due ten business days before the expiry (4.8.2B.4). From the next day it is late.
    """
    return calendar.add(lapse_date, -DRAWABLE_BUSINESS_DAYS) + DAY


def amount_problems(amount_cents: int) -> Iterator[Problem]:
    """Yield a problem if a deposit's amount is too small or too large."""
    if not MIN_DEPOSIT_CENTS <= amount_cents <= MAX_DEPOSIT_CENTS:
        detail = f"A deposit is from {dollars(MIN_DEPOSIT_CENTS)} to {dollars(MAX_DEPOSIT_CENTS)}."
        yield Problem("invalid_amount", detail, "amount_cents")


def letter_of_credit_problems(
    *, bank: str, issue_date: date | None, expiry_date: date | None, renews: bool, today: date
) -> Iterator[Problem]:
    """Yield what is missing from a declared letter of credit, or wrong with its term.

    It must run for a year or more, or renew itself (4.8.2B.4).
    """
    if not bank:
        yield Problem("required", "Name the bank that issued the letter of credit.", "bank")
    if issue_date is None:
        yield Problem("required", "Give the date on which the letter of credit was issued.", "issue_date")
    if renews:
        return
    if expiry_date is None:
        yield Problem("required", "Give the expiry date, or say that the letter renews itself.", "expiry_date")
    elif expiry_date < today:
        yield Problem("expired", f"This letter of credit expired on {show_date(expiry_date)}.", "expiry_date")
    elif issue_date is not None and expiry_date < (earliest_expiry := _last_day_of_a_year_from(issue_date)):
        detail = (
            "A letter of credit must renew itself or run for a year (4.8.2B.4), "
            f"which for this one means to {show_date(earliest_expiry)} or later."
        )
        yield Problem("term_too_short", detail, "expiry_date")


def _last_day_of_a_year_from(day: date) -> date:
    """Give the last day of a one-year term that starts on `day`."""
    return date(day.year + 1, day.month, 1) + (day.day - 2) * DAY
