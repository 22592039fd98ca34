"""Drafts a year's auctions: one short-term in each month, and one long-term in the middle month of each quarter."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from auctions.rules.timeline import LONG_TERM, NOTICE_DAYS, SHORT_TERM, Schedule, Window, lay_out, schedule_problems
from tra_portal.rules.market_time import (
    DAY,
    YEARS,
    BusinessCalendar,
    add_months,
    days_from,
    market_date,
    month_end,
    months_from,
    show_date,
)
from tra_portal.rules.refusals import Problem

# Early enough for rights to be paid for before they start, and after the new month's holidays.
PREFERRED_DAY = {SHORT_TERM: 3, LONG_TERM: 12}
TUESDAY = 1
LAST_PLANNED_YEAR = YEARS[-1] - 3  # Its rights and their statements need the holidays of later years.


def sittings_in(year: int) -> Iterator[tuple[str, date, date]]:
    """Yield, for each auction held in the year, its kind, the month in which it is held, and its rights' start."""
    for month in months_from(date(year, 1, 1), date(year, 12, 1)):
        yield SHORT_TERM, month, add_months(month, 1)
        if month.month % 3 == 2:
            yield LONG_TERM, month, add_months(month, 2)


def year_held(start_date: date) -> int:
    """Give the year in which the auction for rights that start on a day is held. January's are sold the year before."""
    return (start_date - DAY).year


def draft_year(
    year: int,
    calendar: BusinessCalendar,
    *,
    today: date,
    existing: Mapping[str, Sequence[Window]],
    cut_over_date: date = date.min,
) -> list[Schedule]:
    """Give a schedule for each of a year's auctions, on the best day that breaks no rule and overlaps no other.

    It leaves out those that exist, by name, those whose rights start before the cut-over, and those for which no day is
    left that gives enough notice.
    """
    drafted = []
    taken = [window for windows in existing.values() for window in windows]
    for kind, month, start_date in sittings_in(year):
        for opens_date in _days_by_preference(kind, month, calendar):
            schedule = lay_out(kind, start_date, opens_date, calendar)
            if schedule.name in existing or start_date < cut_over_date:
                break
            if not any(schedule_problems(schedule, calendar, today=today)) and not overlap(schedule.windows, taken):
                drafted.append(schedule)
                taken += schedule.windows
                break
    return drafted


def why_no_day_fits(kind: str, month: date, start_date: date, calendar: BusinessCalendar, *, today: date) -> Problem:
    """Say why `draft_year` finds no day for the auction that is held in a month: time has run out, or room has."""
    schedules = [lay_out(kind, start_date, day, calendar) for day in _days_by_preference(kind, month, calendar)]
    lawful = [schedule for schedule in schedules if not any(schedule_problems(schedule, calendar, today=date.min))]
    last_date = max((market_date(schedule.windows[0].opens_at) for schedule in lawful), default=None)
    if last_date is None:
        return Problem("no_day", "The holidays leave no day on which it may be held.")
    if last_date <= today:
        return Problem("in_the_past", f"The last day on which it could open was {show_date(last_date)}.")
    if last_date < today + NOTICE_DAYS * DAY:
        detail = f"It has to open by {show_date(last_date)}, which is too soon for {NOTICE_DAYS} days' notice (4.12.1)."
        return Problem("too_little_notice", detail)
    return Problem("windows_overlap", "On every day that is left, its window would overlap another auction's.")


def overlap(windows: Iterable[Window], others: Sequence[Window]) -> bool:
    """Say whether any of the windows overlaps or touches any of the others."""
    return any(
        one.opens_at <= other.closes_at and other.opens_at <= one.closes_at for one in windows for other in others
    )


def _days_by_preference(kind: str, month: date, calendar: BusinessCalendar) -> list[date]:
    """List the business days on which an auction might open, best first.

    The best have no weekend or holiday inside the window, and are near the month's preferred Tuesday.
    """
    earliest = month.replace(day=PREFERRED_DAY[kind])
    tuesday = earliest + (TUESDAY - earliest.weekday()) % 7 * DAY
    days = filter(calendar.is_business_day, days_from(add_months(month, -1), month_end(month)))
    return sorted(days, key=lambda day: (not calendar.is_business_day(day + DAY), abs(day - tuesday), tuesday - day))
