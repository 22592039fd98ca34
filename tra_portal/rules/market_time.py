"""Market time is EST all year, and deadlines are counted in business days."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone

EST = timezone(timedelta(hours=-5), "EST")
DAY = timedelta(days=1)

# The years for which holidays are installed. A date outside them is refused wherever one is entered.
YEARS = range(2010, 2100)


def market_date(instant: datetime) -> date:
    """Give the date that an instant falls on in EST."""
    return instant.astimezone(EST).date()


def at_hour(day: date, hour: int) -> datetime:
    """Give the instant at which an hour from 0 to 23 starts on a day, in EST."""
    return datetime.combine(day, time(hour), EST)


def start_of(day: date) -> datetime:
    """Give the first instant of a day: midnight in EST."""
    return at_hour(day, 0)


def end_of(day: date) -> datetime:
    """Give the first instant that is no longer `day`: the next midnight in EST."""
    return at_hour(day + DAY, 0)


def add_months(day: date, months: int) -> date:
    """Give the first day of the month that is `months` after the one `day` is in."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def month_start(day: date) -> date:
    """Give the first day of the month that `day` is in."""
    return date(day.year, day.month, 1)


def month_end(day: date) -> date:
    """Give the last day of the month that `day` is in."""
    return add_months(day, 1) - DAY


def days_from(first: date, last: date) -> list[date]:
    """List every day from `first` to `last`, both included."""
    return [first + offset * DAY for offset in range((last - first).days + 1)]


def months_from(first: date, last: date) -> list[date]:
    """List the first day of every month from that of `first` to that of `last`, both included."""
    return [add_months(first, offset) for offset in range((last.year - first.year) * 12 + last.month - first.month + 1)]


def show_date(day: date) -> str:
    """Write a date for people, as in "Fri 1 Jan 2027"."""
    return f"{day:%a} {day.day} {day:%b %Y}"


def show_instant(instant: datetime) -> str:
    """Write an instant for people, as in "Fri 1 Jan 2027, 17:00 EST"."""
    local = instant.astimezone(EST)
    return f"{show_date(local.date())}, {local:%H:%M} EST"


@dataclass(frozen=True, slots=True)
class BusinessCalendar:
    """Counts in business days, given the holidays."""

    holidays: frozenset[date]

    def is_business_day(self, day: date) -> bool:
        """Say whether a day is a weekday and not a holiday."""
        return day.weekday() < 5 and day not in self.holidays

    def add(self, day: date, business_days: int) -> date:
        """Give the nth business day after `day`, or before it if n is negative. `day` itself never counts."""
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def last_in_month(self, day: date) -> date:
        """Give the last business day of the month that `day` is in."""
        return self.add(add_months(day, 1), -1)

    def on_or_after(self, day: date) -> date:
        """Give `day` if it is a business day, and else the next one."""
        return self.add(day - DAY, 1)
