"""Runs what has fallen due, in date order.

There is no list of jobs to keep in step with the market. Each app's `steps.STEPS` names rows of its own that have a
due time, and the idempotent action that deals with one. A Celery beat sweep calls `run_due` for each queue.
"""

import logging
import time
from collections.abc import Callable, Container
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from importlib import import_module
from itertools import count
from typing import Any

from django.apps import apps
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils.module_loading import module_has_submodule

from tra_portal import clock
from tra_portal.actions.failures import forget_failure, record_failure
from tra_portal.database import is_unavailable, locks
from tra_portal.models import StepFailure
from tra_portal.monitoring.tracing import traced
from tra_portal.rules.market_time import EST

logger = logging.getLogger(__name__)

OVERDUE_AFTER = timedelta(minutes=1)
STUCK_AFTER = timedelta(minutes=5)  # Longer than any step takes.
SWEEP_SECONDS = 5  # A sweep then ends, so that a worker can stop. The next one carries on.


class Queue(StrEnum):
    CLEARING = "clearing"  # Never waits for another queue.
    MARKET = "market"  # Waits for any clearing that fell due earlier.
    MAIL = "mail"  # Nothing waits for it.


_DATED = (Queue.CLEARING, Queue.MARKET)


@dataclass(frozen=True, slots=True)
class Step:
    """A row is due at the time in `field`. Once `run` has dealt with it, it leaves `rows` or has a later time."""

    rows: QuerySet
    field: str
    what: str  # Formatted with the row, it names the work uniquely: "{} closes".
    run: Callable[[Any], object]
    queue: Queue = Queue.MARKET
    is_shown: bool = True  # Among what happens next, on the admin's front page.

    def in_order(self) -> QuerySet:
        return self.rows.filter(**{f"{self.field}__isnull": False}).order_by(self.field, "pk")

    def due_by(self, until: datetime) -> QuerySet:
        return self.in_order().filter(**{f"{self.field}__lte": until})


@dataclass(frozen=True, slots=True)
class Backlog:
    lag: timedelta  # How long the oldest work that is due has waited.
    overdue_count: int


@dataclass(frozen=True, slots=True)
class _Due:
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
    """One queue lives through a sandbox's leap, or rounds would run months ahead of the payments behind them."""
    return Queue.MARKET if due.step.queue == Queue.CLEARING and clock.has_leapt_over(due.at) else due.step.queue


def upcoming(most: int) -> list[tuple[datetime, str]]:
    """When each kind of work is next due."""
    found = []
    for step in _earliest_times_query(_DATED)[0]:
        if rows := list(step.in_order()[:2]) if step.is_shown else []:
            at, *later = (getattr(row, step.field) for row in rows)
            found.append((at, step.what.format(rows[0]) + (", among others" if at in later else "")))
    return sorted(found, key=lambda pair: pair[0])[:most]


def take_over() -> None:
    """Keep every other process from running dated work until this transaction ends."""
    for queue in _DATED:
        locks.hold(f"queue:{queue}")


def is_caught_up() -> bool:
    return _first_due(_DATED, clock.now()) is None


def is_behind() -> bool:
    """Asked by a page, because a worker that is down cannot report it."""
    return _first_due(_DATED, clock.now() - OVERDUE_AFTER) is not None


def is_stuck() -> bool:
    """Say whether work has been left undone for far longer than a busy worker would leave it."""
    return _first_due(_DATED, clock.now() - STUCK_AFTER) is not None


def backlog(queue: Queue) -> Backlog:
    """Work that failed counts too."""
    now = clock.now()
    due, overdue_at = _earliest((queue,), now), now - OVERDUE_AFTER
    return Backlog(
        lag=now - min((at for at, _ in due), default=now),
        overdue_count=sum(step.due_by(overdue_at).count() for at, step in due if at <= overdue_at),
    )


def _earliest(queues: tuple[Queue, ...], until: datetime) -> list[tuple[datetime, Step]]:
    """Each step that has work due, and since when."""
    steps, sql, parameters = _earliest_times_query(queues)
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return [(at, step) for at, step in zip(cursor.fetchone(), steps, strict=True) if at and at <= until]


def _first_due(queues: tuple[Queue, ...], until: datetime) -> _Due | None:
    """Work that failed is passed over until its retry, so that nothing else stops."""
    if not (earliest := _earliest(queues, until)):
        return None
    resting = set(StepFailure.objects.filter(retry_at__gt=until).values_list("what", flat=True))
    first = None
    for at, step in sorted(earliest, key=lambda pair: pair[0]):
        if first and first.at <= at:
            break
        if (due := _first_of(step, until, resting)) and (first is None or due.at < first.at):
            first = due
    return first


def _first_of(step: Step, until: datetime, resting: Container[str]) -> _Due | None:
    rows = step.due_by(until)
    for offset in count():
        if (row := next(iter(rows[offset : offset + 1]), None)) is None:
            break
        if (what := step.what.format(row)) not in resting:
            return _Due(step, row, getattr(row, step.field), what)
    return None


def _run(due: _Due) -> None:
    start = time.perf_counter()
    try:
        with nullcontext() if due.step.queue == Queue.MAIL else clock.running_work_due(due.at):
            due.step.run(due.row)
    except Exception as fault:
        if is_unavailable(fault):
            raise  # A later sweep will find this work again.
        logger.exception("Failed: %s", due.what)
        record_failure(what=due.what, cause=_name_of(fault))
    else:
        forget_failure(what=due.what)
        facts = {
            "queue": due.step.queue,
            "due_at": due.at.astimezone(EST).isoformat(),
            "ms": round(1000 * (time.perf_counter() - start)),
        }
        logger.info("Done: %s", due.what, extra={"facts": facts})


def _name_of(fault: Exception) -> str:
    """Name a fault's kind. Django's name for a database's error says less than that of the error behind it."""
    is_wrapped = isinstance(fault, Error) and fault.__cause__ is not None
    return type(fault.__cause__ if is_wrapped else fault).__name__


@cache
def _earliest_times_query(queues: tuple[Queue, ...]) -> tuple[list[Step], str, list[Any]]:
    """One query for every step, since it is asked every second. At the same instant, a lower app's steps go first."""
    found = [app for app in apps.get_app_configs() if module_has_submodule(app.module, "steps")]
    steps = [
        step for app in reversed(found) for step in import_module(f"{app.name}.steps").STEPS if step.queue in queues
    ]
    parts = [step.in_order().values(step.field)[:1].query.sql_with_params() for step in steps]
    return steps, "SELECT " + ", ".join(f"({sql})" for sql, _ in parts), [value for _, each in parts for value in each]
