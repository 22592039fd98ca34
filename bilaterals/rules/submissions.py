"""What makes contract data valid (2.2, 2.3), and when it may be sent (2.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from bilaterals.rules.terms import WEEKDAYS, Kind, LocationKind, Market, uplift_mask
from settlement.rules.payouts import HOURS
from tra_portal.rules.market_time import DAY, BusinessCalendar, end_of, show_date
from tra_portal.rules.money import BadNumber, parse_decimal, parse_whole
from tra_portal.rules.refusals import Problem, quoted

DAYS_BEFORE = 7
BUSINESS_DAYS_AFTER = 6
STANDING_STARTS_AFTER = 2 * DAY
MAX_TENTHS = 9999_9


class HourEntry(NamedTuple):
    """One hour as it was typed or sent, not yet read. With the whole meter it has no MWh, and only gives uplift."""

    hour: object
    mwh: object = None
    uplift: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Entry:
    """A submission as it was typed or sent. It has a `day`, or else `weekdays` and perhaps an `expiry_date`."""

    buyer: str
    location: str
    market: str
    day: date | None = None
    weekdays: Sequence[str] = ()
    expiry_date: date | None = None
    hours: Sequence[HourEntry] = ()
    is_whole_meter: bool = False
    uplift: Sequence[str] = ()  # In every hour.
    is_withdrawal: bool = False
    seller: str = ""  # If it names one.

    @property
    def kind(self) -> Kind:
        if self.is_withdrawal:
            return Kind.DATED_WITHDRAWAL if self.day else Kind.STANDING_WITHDRAWAL
        return Kind.DATED if self.day else Kind.STANDING


@dataclass(frozen=True, slots=True)
class Hours:
    """A day's 24 quantities and uplift masks, as far as they could be read, and all that is wrong with them."""

    tenths: list[int | None]
    uplift_masks: list[int]
    problems: list[Problem]


def window_ends_at(day: date, calendar: BusinessCalendar) -> datetime:
    """Give the first instant at which data for a trading day is too late."""
    return end_of(calendar.add(day, BUSINESS_DAYS_AFTER))


def first_date(entry: Entry, today: date) -> date:
    """Give the first trading day that an entry bears on, if it is sent today (2.4.2.2)."""
    return entry.day or today + STANDING_STARTS_AFTER


def timing_problems(entry: Entry, now: datetime, calendar: BusinessCalendar) -> Iterator[Problem]:
    """Yield what is wrong with an entry's days, or with sending it now (2.4.1, 2.4.2)."""
    today = now.date()
    if bool(entry.day) == bool(entry.weekdays) or (entry.day and entry.expiry_date):
        yield Problem("date_or_standing", "Give either one date, or days of the week and any expiry date.", "date")
    elif entry.is_withdrawal and entry.expiry_date:
        yield Problem("withdrawal_expires", "A withdrawal has no expiry date: it ends the data.", "expiry_date")
    elif entry.day and today < (opens_date := entry.day - DAYS_BEFORE * DAY):
        yield Problem("too_early", f"Data for {show_date(entry.day)} is taken from {show_date(opens_date)}.", "date")
    elif entry.day and now >= (ends_at := window_ends_at(entry.day, calendar)):
        last_day = show_date(ends_at.date() - DAY)
        yield Problem("too_late", f"Data for {show_date(entry.day)} was taken until the end of {last_day}.", "date")
    elif entry.expiry_date and entry.expiry_date < (starts := first_date(entry, today)):
        detail = f"Standing data that is sent today starts on {show_date(starts)}, which is after this expiry date."
        yield Problem("expires_before_start", detail, "expiry_date")


def overwrites(later: Entry, earlier: Entry, today: date) -> bool:
    """Say whether an entry would replace some of another for the same contract, if both were sent today.

    One day's data that follows standing data is an exception to it, and so does not count.
    """
    if later.day or not earlier.day:
        return later.day == earlier.day if later.day else bool(set(later.weekdays) & set(earlier.weekdays))
    is_in_term = first_date(later, today) <= earlier.day <= (later.expiry_date or earlier.day)
    return is_in_term and WEEKDAYS[earlier.day.weekday()] in later.weekdays


def location_problems(entry: Entry, kind: LocationKind, *, is_metered_by_a_party: bool) -> Iterator[Problem]:
    """Yield the ways in which an entry's market or form is not allowed at its location (2.2.1, 2.3.1, 2.3.2)."""
    is_day_ahead = entry.market == Market.DAY_AHEAD
    if is_day_ahead and kind == LocationKind.NON_DISPATCHABLE_LOAD:
        yield Problem("day_ahead_at_load", "Day-ahead data cannot be at a non-dispatchable load (2.2.1.2).", "market")
    if not entry.is_whole_meter:
        return
    if is_day_ahead:
        yield Problem("whole_meter_day_ahead", "100% of the meter is for real-time data only (2.3.2).", "whole_meter")
    if kind == LocationKind.INTERTIE:
        yield Problem("whole_meter_at_intertie", "100% of the meter cannot be at an intertie (2.3.1.1).", "whole_meter")
    elif not is_metered_by_a_party:
        detail = "100% of the meter needs the seller or the buyer to be the location's metered participant (2.3.1.1)."
        yield Problem("not_metered_participant", detail, "whole_meter")


def read_hours(entry: Entry) -> Hours:
    """Read an entry's hours, given in any order. An hour that is left out has no quantity."""
    hours = Hours([None] * len(HOURS), [uplift_mask(entry.uplift)] * len(HOURS), list(_form_problems(entry)))
    seen: set[int] = set()
    for index, given in enumerate(entry.hours):
        tenths = None
        try:
            tenths = None if entry.is_whole_meter else _read_tenths(given.mwh)
        except BadNumber as fault:
            hours.problems.append(Problem("invalid_quantity", f"The MWh {fault}", f"hours.{index}.mwh"))
        try:
            hour = _read_hour(given.hour, seen)
        except BadNumber as fault:
            hours.problems.append(Problem("invalid_hour", f"The hour {fault}", f"hours.{index}.hour"))
            continue
        seen.add(hour)
        hours.tenths[hour - 1] = tenths
        hours.uplift_masks[hour - 1] |= uplift_mask(given.uplift)
    return hours


def _form_problems(entry: Entry) -> Iterator[Problem]:
    """Yield a problem unless an entry has exactly one of the two forms, or is a withdrawal."""
    if entry.is_whole_meter and any(given.mwh is not None for given in entry.hours):
        yield Problem("two_forms", "Give MWh by the hour, or 100% of the meter, but not both (2.3.2).", "whole_meter")
    if not (entry.is_whole_meter or entry.hours or entry.is_withdrawal):
        yield Problem("no_quantity", "Give MWh for at least one hour, or choose 100% of the meter.", "hours")


def _read_hour(value: object, seen: set[int]) -> int:
    if (hour := parse_whole(value)) not in HOURS:
        raise BadNumber(f"must be an hour ending, from 1 to 24, not {quoted(value)}.")
    if hour in seen:
        raise BadNumber(f"{hour} is given twice.")
    return hour


def _read_tenths(value: object) -> int:
    tenths = parse_decimal(value, example="25.5") * 10
    if tenths != int(tenths) or not 0 <= tenths <= MAX_TENTHS:
        raise BadNumber(f"must be from 0.0 to 9999.9, with one decimal at most, not {quoted(value)}.")
    return int(tenths)
