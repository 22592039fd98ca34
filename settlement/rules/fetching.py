"""Which of IESO's reports are fetched, from where, and when."""

from datetime import date, datetime, timedelta

from tra_portal.rules.market_time import DAY, start_of

# Each report, and when it is first looked for, counted from the start of its trading day.
FIRST_LOOK = {
    "DAHourlyIntertieLMP": timedelta(hours=-10),
    "DAHourlyOntarioZonalPrice": timedelta(hours=-10),
    "IntertieScheduleFlow": timedelta(hours=25),  # It grows by the hour, and is whole only once the day has ended.
}
LOOK_BACK = timedelta(days=90)  # Older days are not asked for.
WATCHED_FOR = timedelta(days=45)  # For revisions. By then a day's final statement is out.
FIRST_PAUSE = timedelta(minutes=1)
LONGEST_PAUSE = timedelta(hours=2)
_FRESH_FOR = timedelta(days=3)


def report_path(report: str, day: date) -> str:
    """Give where a site that is laid out like IESO's keeps the latest version of a day's report."""
    return f"{report}/PUB_{report}_{day:%Y%m%d}.xml"


def next_look_at(day: date, now: datetime) -> datetime | None:
    """Give when to look for a revision of a report that has come: often at first, then daily, and at last never."""
    age = now - start_of(day)
    if age > WATCHED_FOR:
        return None
    return now + (LONGEST_PAUSE if age < _FRESH_FOR else DAY)


def pause(failures: int, *, most: timedelta = LONGEST_PAUSE) -> timedelta:
    """Give how long to wait after so many failures in a row. Each pause is twice the last."""
    return min(FIRST_PAUSE * (1 << min(failures - 1, 20)), most)


def retry_at(day: date, now: datetime, *, failures: int) -> datetime | None:
    """Give when to ask again for a report that is missing or faulty. An old day's is asked for less, and then not."""
    age = now - start_of(day)
    if age > LOOK_BACK:
        return None
    return now + pause(failures, most=LONGEST_PAUSE if age < _FRESH_FOR else DAY)
