"""Threads by which each process shows that it is alive, and how it is doing."""

import logging
import time
from collections.abc import Callable
from functools import partial
from threading import Thread

from django.db import connection

from tra_portal import timings
from tra_portal.actions.pulses import record_pulse, watch_the_worker
from tra_portal.models import Pulse

logger = logging.getLogger(__name__)

PULSE_SECONDS = 5
WATCH_SECONDS = 120


def start_pulse(part: Pulse.Part) -> None:
    _repeat(partial(record_pulse, part), PULSE_SECONDS, delay=0)


def start_watch() -> None:
    _repeat(watch_the_worker, WATCH_SECONDS, delay=WATCH_SECONDS)


def start_sharing_timings() -> None:
    _repeat(timings.share, PULSE_SECONDS, delay=PULSE_SECONDS)


def _repeat(work: Callable[[], None], seconds: int, *, delay: int) -> None:
    def loop() -> None:
        time.sleep(delay)
        while True:
            try:
                work()
            except Exception as fault:  # Usually the database is away. If this thread ended, all would look down.
                logger.debug("A background check failed: %s", fault)
                connection.close()
            time.sleep(seconds)

    Thread(target=loop, daemon=True).start()
