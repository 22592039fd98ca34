"""Runs what has fallen due, in date order.

There is no list of jobs to keep in step with the market. Each app's `steps.STEPS` names rows of its own that have a
due time, and the idempotent action that deals with one. A Celery beat sweep calls `run_due` for each queue.
"""

import logging
import time
from collections.abc import Callable, Container, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from importlib import import_module
from typing import Any

from django.apps import apps
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils.module_loading import module_has_submodule

from tra_portal import clock
from tra_portal.actions.failures import forget_failure, record_failure
from tra_portal.database import is_unavailable, locks
from tra_portal.database.prepared import Prepared, fetch, prepared
from tra_portal.models import StepFailure
from tra_portal.monitoring.tracing import traced
from tra_portal.rules.market_time import EST

logger = logging.getLogger(__name__)

OVERDUE_AFTER = timedelta(minutes=1)
STUCK_AFTER = timedelta(minutes=5)  # Longer than any step takes.
SWEEP_SECONDS = 5  # A sweep then ends, so that a worker can stop. The next one carries on.


class Queue(StrEnum):
    """A line of scheduled work, which one process at a time runs in date order."""

    CLEARING = "clearing"  # Never waits for another queue.
    MARKET = "market"  # Waits for any clearing that fell due earlier.
    MAIL = "mail"  # Nothing waits for it.
    FETCH = "fetch"  # Nor for this one, which runs only if reports are fetched.


_DATED = (Queue.CLEARING, Queue.MARKET)


@dataclass(frozen=True, slots=True)
class Step:
    """A kind of scheduled work: the rows that await it, and the action that deals with one.

    A row is due at the time in `field`. Once `run` has dealt with it, it leaves `rows` or has a later time.
    """

    rows: QuerySet
    field: str
    what: str  # Formatted with the row, it names the work uniquely: "{} closes".
    run: Callable[[Any], object]
    queue: Queue = Queue.MARKET
    is_shown: bool = True  # Among what happens next, on the admin's front page.

    def in_order(self) -> QuerySet:
        """Give the rows that have a due time, earliest first."""
        return self.rows.filter(**{f"{self.field}__isnull": False}).order_by(self.field, "pk")

    def due_by(self, until: datetime) -> QuerySet:
        """Give the rows that are due at or before `until`, earliest first."""
        return self.in_order().filter(**{f"{self.field}__lte": until})


@dataclass(frozen=True, slots=True)
class Backlog:
    """How far a queue is behind."""

    lag: timedelta  # How long the oldest work that is due has waited.
    overdue_count: int


@dataclass(frozen=True, slots=True)
class _Due:
    """One piece of work that is due: a step, and the row to run it on."""

    step: Step
    row: Any
    at: datetime
    what: str


def run_due(queue: Queue) -> int:
    """Run a queue's due work, unless another process is doing so. Gives the number of pieces run."""
    done = 0
    stop_at = time.monotonic() + SWEEP_SECONDS
    with locks.attempt(f"queue:{queue}") as is_ours:
        while is_ours and time.monotonic() < stop_at:
            due = _first_due(_DATED if queue == Queue.MARKET else (queue,), clock.now())
            if due is None or _queue_for(due) != queue:
                break
            with traced():
                _run(due)
            done += 1
    return done


def _queue_for(due: _Due) -> Queue:
    """Give the queue that is to run this work: its step's own, except for a clearing that a sandbox leapt over.

    One queue lives through a sandbox's leap, or rounds would run months ahead of the payments behind them.
    """
    return Queue.MARKET if due.step.queue == Queue.CLEARING and clock.has_leapt_over(due.at) else due.step.queue


def upcoming(most: int) -> list[tuple[datetime, str]]:
    """List when each kind of work is next due and what it is, soonest first, up to `most` of them."""
    next_work = []
    for step in _earliest_times_query(_DATED)[0]:
        if first := step.in_order().first() if step.is_shown else None:
            at = getattr(first, step.field)
            more_count = step.due_by(at).count() - 1
            next_work.append((at, step.what.format(first) + (f" (and {more_count:,} more)" if more_count else "")))
    return sorted(next_work, key=lambda pair: pair[0])[:most]


def take_over() -> None:
    """Keep every other process from running dated work until this transaction ends."""
    for queue in _DATED:
        locks.hold(f"queue:{queue}")


def is_caught_up() -> bool:
    """Say whether no clearing or market work is due, other than failed work that awaits its retry."""
    return _first_due(_DATED, clock.now()) is None


def is_behind() -> bool:
    """Say whether any clearing or market work is overdue.

    A page asks, because a worker that is down cannot report it.
    """
    return _first_due(_DATED, clock.now() - OVERDUE_AFTER) is not None


def is_stuck() -> bool:
    """Say whether work has been left undone for far longer than a busy worker would leave it."""
    return _first_due(_DATED, clock.now() - STUCK_AFTER) is not None


def backlog(queue: Queue) -> Backlog:
    """Measure how far a queue is behind. Work that failed counts too."""
    now = clock.now()
    due = _steps_with_work_due((queue,), now)
    overdue_at = now - OVERDUE_AFTER
    return Backlog(
        lag=now - min((at for at, _ in due), default=now),
        overdue_count=sum(step.due_by(overdue_at).count() for at, step in due if at <= overdue_at),
    )


def _steps_with_work_due(queues: tuple[Queue, ...], until: datetime) -> list[tuple[datetime, Step]]:
    """List each step of these queues that has work due by `until`, with the time of its earliest."""
    steps, sql = _earliest_times_query(queues)
    [earliest_times] = fetch(sql)
    return [(at, step) for at, step in zip(earliest_times, steps, strict=True) if at and at <= until]


def _first_due(queues: tuple[Queue, ...], until: datetime) -> _Due | None:
    """Give the earliest work in these queues that is due by `until`, if there is any.

    Work that failed is passed over until its retry, so that nothing else stops.
    """
    if not (earliest := _steps_with_work_due(queues, until)):
        return None
    awaiting_retry = {what for (what,) in _awaiting_retry(until)}
    first = None
    for at, step in sorted(earliest, key=lambda pair: pair[0]):
        if first and first.at <= at:
            break
        # Asking only for what is due at its earliest time spares sorting a long backlog for each of its rows.
        due = _first_due_of_step(step, at, awaiting_retry) or _first_due_of_step(step, until, awaiting_retry)
        if due and (first is None or due.at < first.at):
            first = due
    return first


@prepared
def _awaiting_retry(at: datetime) -> QuerySet[StepFailure, tuple[str]]:
    return StepFailure.objects.filter(retry_at__gt=at).values_list("what")


def _first_due_of_step(step: Step, until: datetime, awaiting_retry: Container[str]) -> _Due | None:
    """Give a step's earliest work that is due by `until` and does not await a retry, if there is any."""
    rows: Sequence[Any] = _earliest_row_query(step)(until)
    offset = 0
    while rows:
        if (what := step.what.format(rows[0])) not in awaiting_retry:
            return _Due(step, rows[0], getattr(rows[0], step.field), what)
        offset += 1
        rows = list(step.due_by(until)[offset : offset + 1])
    return None


@cache
def _earliest_row_query(step: Step) -> Prepared[Any]:
    """Give the query for a step's earliest row that is due by some time."""
    return prepared(lambda until: step.due_by(until)[:1])


def _run(due: _Due) -> None:
    """Run one piece of work and log it. Record a failure for a retry, but raise if the database is unavailable."""
    start = time.perf_counter()
    try:
        with clock.running_work_due(due.at) if due.step.queue in _DATED else nullcontext():
            due.step.run(due.row)
    except Exception as fault:
        if is_unavailable(fault):
            raise  # A later sweep will find this work again.
        logger.exception("Failed: %s", due.what)
        record_failure(what=due.what, cause=_fault_name(fault))
    else:
        forget_failure(what=due.what)
        facts = {
            "queue": due.step.queue,
            "due_at": due.at.astimezone(EST).isoformat(),
            "ms": round(1000 * (time.perf_counter() - start)),
        }
        logger.info("Done: %s", due.what, extra={"facts": facts})


def _fault_name(fault: Exception) -> str:
    """Name a fault's kind. Django's name for a database's error says less than that of the error behind it."""
    is_wrapped = isinstance(fault, Error) and fault.__cause__ is not None
    return type(fault.__cause__ if is_wrapped else fault).__name__


@cache
def _earliest_times_query(queues: tuple[Queue, ...]) -> tuple[list[Step], str]:
    """Give the queues' steps, and the SQL that selects each one's earliest due time.

    It is one query for every step, since it is asked every second. At the same instant, a lower app's steps go first.
    """
    apps_with_steps = [app for app in apps.get_app_configs() if module_has_submodule(app.module, "steps")]
    steps = [
        step
        for app in reversed(apps_with_steps)
        for step in import_module(f"{app.name}.steps").STEPS
        if step.queue in queues
    ]
    subqueries = [step.in_order().order_by(step.field).values(step.field)[:1].query.sql_with_params() for step in steps]
    select = "SELECT " + ", ".join(f"({sql})" for sql, _ in subqueries)
    parameters = [value for _, values in subqueries for value in values]
    return steps, connection.ops.compose_sql(select, parameters).replace("%", "%%")  # type: ignore[attr-defined]
