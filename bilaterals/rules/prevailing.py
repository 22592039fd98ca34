"""Which of a contract's submissions prevails on a trading day (2.3.3, 2.4.2, 2.4.3)."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from bilaterals.rules.terms import WEEKDAYS, Kind


class Reach(NamedTuple):
    """The days that one submission bears on."""

    id: int
    kind: str
    first_date: date
    last_date: date | None
    weekdays: Sequence[str]


class Outcome(NamedTuple):
    """The submission that decides a day, whether it leaves the day any data, and the one that it replaced."""

    id: int
    has_data: bool
    replaced_id: int | None


def prevailing(submissions: Iterable[Reach], day: date) -> Outcome | None:
    """Decide a day from one contract's submissions, oldest first. The latest that covers the day replaces all of it.

    Standing data that has been revised or withdrawn on a day of the week is over there, and never comes back.
    """
    outcome = None
    is_standing = False
    for submission in submissions:
        if submission.kind in (Kind.DATED, Kind.DATED_WITHDRAWAL):
            has_data = submission.kind == Kind.DATED
            decides = submission.first_date == day
        else:
            has_data = submission.kind == Kind.STANDING and day <= (submission.last_date or day)
            has_started = submission.first_date <= day and WEEKDAYS[day.weekday()] in submission.weekdays
            decides = has_started and (has_data or is_standing)
        if decides:
            outcome = Outcome(submission.id, has_data, outcome.id if outcome else None)
            is_standing = has_data and submission.kind == Kind.STANDING
    return outcome
