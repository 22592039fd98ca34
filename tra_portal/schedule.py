"""Runs what has fallen due, in date order.

There is no list of jobs to keep in step with the market. Each app's `steps.STEPS` says how to find its due work in
its own rows, and which idempotent action does it. A Celery beat sweep calls `run_due` for each queue.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cache
from importlib import import_module

from django.apps import apps
from django.db import InterfaceError, OperationalError
from django.utils.module_loading import module_has_submodule

from tra_portal import clock, locks
from tra_portal.actions.failures import forget_failure, record_failure
from tra_portal.models import StepFailure

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 20  # A sweep then ends, so that a worker can stop. The next one carries on.


class Queue(StrEnum):
    CLEARING = "clearing"  # Never waits for another queue.
    MARKET = "market"  # Waits for any clearing that fell due earlier.
    MAIL = "mail"  # Nothing waits for it.


@dataclass(frozen=True, slots=True)
class Due:
    """One piece of work. `what` is unique to it, and reads as a headline: "ST_20270101 closes"."""

    at: datetime
    what: str
    run: Callable[[], object]


@dataclass(frozen=True, slots=True)
class Step:
    """`find` gives the work not yet done, earliest first. It may stop at work that is due after the instant given."""

    find: Callable[[datetime], Iterable[Due]]
    queue: Queue = Queue.MARKET


def run_due(queue: Queue) -> int:
    """Run a queue's due work, unless another process is doing so. Gives the number of pieces run."""
    count = 0
    stop_at = time.monotonic() + SWEEP_SECONDS
    with locks.attempt(f"queue:{queue}") as is_ours:
        while is_ours and time.monotonic() < stop_at:
            first = _first_due({queue, Queue.CLEARING} if queue == Queue.MARKET else {queue})
            if first is None or first[0] != queue:
                break
            _run(first[1])
            count += 1
    return count


def is_caught_up() -> bool:
    return _first_due({Queue.CLEARING, Queue.MARKET}) is None


def next_due_at(until: datetime) -> datetime | None:
    """When the market next has something to do, if that is no later than `until`."""
    found = _heads({Queue.CLEARING, Queue.MARKET}, until)
    return min((due.at for _, due in found), default=None)


def _first_due(queues: set[Queue]) -> tuple[Queue, Due] | None:
    return min(_heads(queues, clock.now()), key=lambda head: head[1].at, default=None)


def _heads(queues: set[Queue], until: datetime) -> Iterator[tuple[Queue, Due]]:
    """Each step's earliest work. Work that failed is passed over until its retry, so that nothing else stops."""
    resting = set(StepFailure.objects.filter(retry_at__gt=until).values_list("what", flat=True))
    for step in _steps():
        if step.queue in queues:
            due = next((due for due in step.find(until) if due.what not in resting), None)
            if due is not None and due.at <= until:
                yield step.queue, due


def _run(due: Due) -> None:
    try:
        due.run()
    except (OperationalError, InterfaceError):
        raise  # The database is away, and a later sweep will find this work again.
    except Exception as fault:
        logger.exception("Failed: %s", due.what)
        record_failure(what=due.what, cause=type(fault).__name__)
    else:
        forget_failure(what=due.what)


@cache
def _steps() -> list[Step]:
    """Lowest app first, which is the order of work that is due at the same instant."""
    found = [app for app in apps.get_app_configs() if module_has_submodule(app.module, "steps")]
    return [step for app in reversed(found) for step in import_module(f"{app.name}.steps").STEPS]
