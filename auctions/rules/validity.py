"""Whether a round that suffered downtime or a pause still counts (Manual Appendix H.3)."""

from collections.abc import Iterable
from datetime import timedelta

from auctions.rules.timeline import CLOSING_HOUR, OPENING_HOUR
from tra_portal.rules.market_time import BusinessCalendar, at_hour, days_from, market_date
from tra_portal.rules.periods import Period, joined

LEAST_OPEN = timedelta(hours=8)
LAST_STRETCH = timedelta(hours=2)


def interrupts_last_stretch(window: Period, stoppage: Period, *, at_least: timedelta) -> bool:
    """Say whether at least that much of a stoppage fell in the window's last two hours."""
    last_stretch = Period(max(window.starts_at, window.ends_at - LAST_STRETCH), window.ends_at)
    return stoppage.overlap(last_stretch) >= at_least


def why_invalid(window: Period, stoppages: Iterable[Period], calendar: BusinessCalendar) -> str:
    """Say why stoppages make a window invalid, or give an empty string if they do not.

    It is valid if bidding was possible for eight business hours, and for the whole of its last two hours.
    """
    stops = joined(stoppages)
    if any(stop.overlap(Period(window.ends_at - LAST_STRETCH, window.ends_at)) for stop in stops):
        return "bidding is not possible for the whole of its last two hours"
    first, last = market_date(window.starts_at), market_date(window.ends_at)
    open_for = timedelta(0)
    for day in days_from(first, last):
        if calendar.is_business_day(day) or day in (first, last):  # A holiday added later shortens no window.
            hours = Period(at_hour(day, OPENING_HOUR), min(window.ends_at, at_hour(day, CLOSING_HOUR)))
            open_for += hours.overlap(window) - sum((stop.overlap(hours) for stop in stops), timedelta(0))
    if open_for < LEAST_OPEN:
        hours_open, minutes = divmod(open_for // timedelta(minutes=1), 60)
        return f"bidding is possible for only {hours_open}:{minutes:02} of the 8 business hours that it needs"
    return ""
