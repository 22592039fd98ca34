"""Threads by which each process shows that it is alive, and how it is doing."""

import logging
import time
from collections.abc import Callable
from functools import partial
from threading import Thread

from django.db import connection

from tra_portal.actions.pulses import record_pulse, record_web_pulse, watch_the_worker
from tra_portal.actions.triggers import watch_the_triggers
from tra_portal.models import Pulse
from tra_portal.monitoring import timings

logger = logging.getLogger(__name__)

PULSE_SECONDS = 5
WEB_PULSE_SECONDS = 1  # The gaps between these measure downtime, which counts from 10 s.
WATCH_SECONDS = 60


def start_pulse(part: Pulse.Part) -> None:
    """Keep recording that this part of the portal is running."""
    _repeat_in_thread(partial(record_pulse, part), PULSE_SECONDS, delay=0)


def start_web_pulse() -> None:
    """Keep recording that a bid could be taken."""
    _repeat_in_thread(record_web_pulse, WEB_PULSE_SECONDS, delay=0)


def start_watch() -> None:
    """Keep looking for faults that the worker could not report itself."""
    _repeat_in_thread(_watch_worker_and_triggers, WATCH_SECONDS, delay=WATCH_SECONDS)


def start_sharing_timings() -> None:
    """Keep adding this process's timings to those in Redis."""
    _repeat_in_thread(timings.share, PULSE_SECONDS, delay=PULSE_SECONDS)


def _watch_worker_and_triggers() -> None:
    watch_the_worker()
    watch_the_triggers()
    connection.close()


def _repeat_in_thread(work: Callable[[], None], seconds: int, *, delay: int) -> None:
    """Start a thread that waits `delay` seconds, and then does the work for ever with `seconds` between runs."""

    def loop() -> None:
        time.sleep(delay)
        while True:
            try:
                work()
            except Exception as fault:  # Usually an unavailable database. If this thread ended, all would look down.
                logger.debug("A background check failed: %s", fault)
                connection.close()
            time.sleep(seconds)

    Thread(target=loop, daemon=True).start()
