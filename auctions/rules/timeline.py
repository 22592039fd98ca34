"""When an auction may be held, and every date that follows from its windows (4.10 to 4.13)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import accumulate, pairwise

from deposits.rules import cut_off_date
from tra_portal.rules.market_time import (
    DAY,
    BusinessCalendar,
    add_months,
    at_hour,
    market_date,
    show_date,
    show_instant,
)
from tra_portal.rules.refusals import Problem

SHORT_TERM = "ST"
LONG_TERM = "LT"
TERM_MONTHS = {SHORT_TERM: 1, LONG_TERM: 12}
NORMAL_SHARES = {SHORT_TERM: (100,), LONG_TERM: (25, 75)}
NORMAL_ROUND_GAP = 5  # Business days from one round's opening to the next one's.
MIN_ROUND_GAP = 2
MAX_ROUND_GAP = 40
MAX_ROUNDS = 6
NOTICE_DAYS = 30
OPENING_HOUR = 9
CLOSING_HOUR = 17
PARTICIPANT_PAYS = 2  # Business days from an invoice to its due date.
_KEY_IN_TEXT = re.compile(r"(?<![\w(/])(?P<name>[SL]T_2[0-9]{3}(?:0[1-9]|1[0-2])01)\b(?: round [0-9]\b)?")


@dataclass(frozen=True, slots=True)
class Window:
    """A round's dates: when deposits are due, when bidding opens and closes, and the auction date."""

    deposit_due_date: date
    opens_at: datetime
    closes_at: datetime
    auction_date: date


@dataclass(frozen=True, slots=True)
class Billing:
    """When an auction's awards are invoiced, and when payment is due."""

    invoice_date: date
    payment_due_date: date


@dataclass(frozen=True, slots=True)
class Schedule:
    """An auction's dates, and each round's share of its MW."""

    kind: str
    start_date: date
    windows: tuple[Window, ...]
    shares_percent: tuple[int, ...]
    billing: Billing

    @property
    def name(self) -> str:
        return auction_name(self.kind, self.start_date)

    @property
    def end_date(self) -> date:
        """The last day on which the rights are valid."""
        return add_months(self.start_date, TERM_MONTHS[self.kind]) - DAY

    @property
    def report_due_date(self) -> date:
        """The day by which the offers must be public (4.12.1)."""
        return market_date(self.windows[0].opens_at) - NOTICE_DAYS * DAY


def term_in_words(kind: str, start_date: date) -> str:
    """Name the term of rights that start on a day, as in "January 2027" or "Jan 2027 to Dec 2027"."""
    if kind == SHORT_TERM:
        return f"{start_date:%B %Y}"
    return f"{start_date:%b %Y} to {add_months(start_date, TERM_MONTHS[kind] - 1):%b %Y}"


def auction_title(kind: str, start_date: date) -> str:
    """Name an auction for people, as in "January 2027, monthly"."""
    return f"{term_in_words(kind, start_date)}, {'monthly' if kind == SHORT_TERM else 'yearly'}"


def title_of_round(key: str) -> str:
    """Turn a round's stored key, such as "LT_20270101 round 2", into what people call it."""
    name, _, number = key.partition(" ")
    kind, _, start = name.partition("_")
    title = auction_title(kind, date.fromisoformat(start))
    return f"{title}, {number}" if number else title


def with_titles(text: str) -> str:
    """Put its title before each auction or round that a stored text names by code.

    "LT_20270101 round 2" becomes "Jan 2027 to Dec 2027, yearly, round 2 (LT_20270101)". A code in brackets is left.
    """
    return _KEY_IN_TEXT.sub(lambda key: f"{title_of_round(key[0])} ({key['name']})", text)


def auction_name(kind: str, start_date: date) -> str:
    """Give an auction's name, such as ST_20270101."""
    return f"{kind}_{start_date:%Y%m%d}"


@cache
def hours_from(kind: str, start_date: date) -> int:
    """Give the hours in the term of rights that start on a day. With no daylight saving, every market day has 24."""
    return 24 * (add_months(start_date, TERM_MONTHS[kind]) - start_date).days


@cache
def term_months(kind: str, start_date: date) -> tuple[date, ...]:
    """Give the first day of each month in the term of rights that start on a day."""
    return tuple(add_months(start_date, offset) for offset in range(TERM_MONTHS[kind]))


def window(opens_date: date, calendar: BusinessCalendar) -> Window:
    """Give the dates of a round that opens on a day.

    It opens at 09:00 two business days before the auction date, and closes at 17:00 one before it (4.13.5).
    """
    return Window(
        deposit_due_date=cut_off_date(opens_date, calendar),
        opens_at=at_hour(opens_date, OPENING_HOUR),
        closes_at=at_hour(calendar.add(opens_date, 1), CLOSING_HOUR),
        auction_date=calendar.add(opens_date, 2),
    )


def billing(trade_date: date, calendar: BusinessCalendar) -> Billing:
    """Give the invoice and payment dates for a trade date.

    The invoice comes six business days after the trade date's week ends, and is due two after that (Ch.9 6.3).
    """
    sunday = trade_date + (6 - trade_date.weekday()) * DAY
    invoice_date = calendar.add(sunday, 6)
    return Billing(invoice_date, calendar.add(invoice_date, PARTICIPANT_PAYS))


def lay_out(
    kind: str,
    start_date: date,
    opens_date: date,
    calendar: BusinessCalendar,
    *,
    shares_percent: Sequence[int] = (),
    round_gap: int = NORMAL_ROUND_GAP,
) -> Schedule:
    """Work out an auction's schedule from its first opening day. `schedule_problems` checks it."""
    shares = tuple(shares_percent) or NORMAL_SHARES[kind]
    windows = tuple(window(calendar.add(opens_date, index * round_gap), calendar) for index in range(len(shares)))
    return Schedule(kind, start_date, windows, shares, billing(market_date(windows[-1].closes_at), calendar))


def split_offer(total_mw: int, shares_percent: Sequence[int]) -> list[int]:
    """Give each round's MW before any unsold rights are carried in. It rounds down; the last round takes the rest."""
    through_each_round = [total_mw * percent // 100 for percent in accumulate(shares_percent)]
    return [through - before for before, through in pairwise([0, *through_each_round])]


def opening_day_problems(opens_date: date, calendar: BusinessCalendar, attr: str) -> Iterator[Problem]:
    """Yield a problem, on the field `attr`, if a window would open on a day that is not a business day."""
    if not calendar.is_business_day(opens_date):
        detail = (
            f"A window opens on a business day (4.13.5), and {show_date(opens_date)} is not one. "
            f"The next is {show_date(calendar.on_or_after(opens_date))}."
        )
        yield Problem("not_a_business_day", detail, attr)


def odd_close_problems(closes_at: datetime, calendar: BusinessCalendar) -> Iterator[Problem]:
    """Yield a warning if a close is at a weekend, on a holiday, or outside business hours."""
    day = market_date(closes_at)
    if not calendar.is_business_day(day):
        when = "at a weekend" if day.weekday() > 4 else "on a holiday"
    elif not at_hour(day, OPENING_HOUR) < closes_at <= at_hour(day, CLOSING_HOUR):
        when = f"outside the business hours of {OPENING_HOUR:02}:00 to {CLOSING_HOUR}:00 EST"
    else:
        return
    detail = f"{show_instant(closes_at)} is {when}. Few bidders will be at work, and the results come out just then."
    yield Problem("odd_close", detail, "closes_at")


def schedule_problems(
    schedule: Schedule, calendar: BusinessCalendar, *, today: date, has_had_notice: bool = False
) -> Iterator[Problem]:
    """Yield every rule that a schedule breaks, in its start, shares, windows or notice.

    `has_had_notice` says that the system which ran the market before has published its offers.
    """
    yield from _start_problems(schedule)
    yield from _share_problems(schedule)
    yield from opening_day_problems(market_date(schedule.windows[0].opens_at), calendar, "opens_date")
    yield from _range_problems(schedule)
    if any(later.opens_at <= earlier.closes_at for earlier, later in pairwise(schedule.windows)):
        detail = "One round's results must be out before the next round opens (4.16.1), so they cannot overlap."
        yield Problem("rounds_overlap", detail, "round_gap")
    if has_had_notice:
        if market_date(schedule.windows[0].opens_at) <= today:
            yield Problem("in_the_past", "Its window can open tomorrow at the earliest.", "opens_date")
    elif schedule.report_due_date < today:
        detail = (
            f"The quantities on offer are published at least {NOTICE_DAYS} days before the window opens (4.12.1), "
            f"so it cannot open before {show_date(today + NOTICE_DAYS * DAY)}."
        )
        yield Problem("too_little_notice", detail, "opens_date")


def _start_problems(schedule: Schedule) -> Iterator[Problem]:
    """Yield a problem if rights of this kind cannot start on the schedule's day."""
    start_date = schedule.start_date
    if schedule.kind == SHORT_TERM and start_date.day != 1:
        yield Problem("invalid_start", "Short-term rights start on the first day of a month (4.10.2).", "start_date")
    if schedule.kind == LONG_TERM and (start_date.day != 1 or start_date.month % 3 != 1):
        detail = "Long-term rights start on the first day of January, April, July or October (4.11.2)."
        yield Problem("invalid_start", detail, "start_date")


def _share_problems(schedule: Schedule) -> Iterator[Problem]:
    """Yield the rules that the number of rounds, or their shares, break."""
    shares = schedule.shares_percent
    if schedule.kind == SHORT_TERM:
        faults = [(shares != (100,), "A short-term auction has one round (4.10.2).")]
    else:
        faults = [
            (not 2 <= len(shares) <= MAX_ROUNDS, f"A long-term auction has 2 to {MAX_ROUNDS} rounds (4.11.5)."),
            (sum(shares) != 100 or min(shares) < 1, "The rounds' shares must each be 1 or more, and add up to 100."),
            (any(b <= a for a, b in pairwise(shares)), "Each round's share must exceed the one before (4.11.10)."),
            (shares[-1] < 3 * shares[0], "The last round's share must be at least three times the first (4.11.10)."),
        ]
    yield from (Problem("invalid_shares", detail, "shares_percent") for broken, detail in faults if broken)


def _range_problems(schedule: Schedule) -> Iterator[Problem]:
    """Yield a problem if the auction is held too long or too shortly before its rights start."""
    if schedule.kind == SHORT_TERM:
        earliest = add_months(schedule.start_date, -1)
        latest = earliest.replace(day=15)
        rule = "A short-term auction is held between the 1st and 15th of the month before its rights start (4.10.1)"
    else:
        earliest, latest = schedule.start_date - 90 * DAY, schedule.start_date - 30 * DAY
        rule = "A long-term auction is held 30 to 90 days before its rights start (4.11.1)"
    first, last = market_date(schedule.windows[0].opens_at), market_date(schedule.windows[-1].closes_at)
    if first < earliest or last > latest:
        detail = (
            f"{rule}: from {show_date(earliest)} to {show_date(latest)}. "
            f"This one would run from {show_date(first)} to {show_date(last)}."
        )
        yield Problem("window_out_of_range", detail, "opens_date")
