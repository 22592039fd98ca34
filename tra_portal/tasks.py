"""The one Celery task, and what the worker and the scheduler do as they start."""

from typing import Any

from celery.signals import beat_init, worker_init, worker_ready
from django.db import close_old_connections

from tra_portal.actions.pulses import record_pulse
from tra_portal.celery import app
from tra_portal.database.standby import wait_for_standby_on_connecting
from tra_portal.models import Pulse
from tra_portal.monitoring import background
from tra_portal.runner import garbage, readiness
from tra_portal.scheduling import schedule
from tra_portal.serving.loading import load_code


@app.task
def sweep(queue: str) -> None:
    """Run the work that is due on one queue. The scheduler asks for this every few seconds, or more often."""
    close_old_connections()
    if queue == schedule.Queue.CLEARING:  # The one that a market cannot do without.
        record_pulse(Pulse.Part.SWEEP)
    schedule.run_due(schedule.Queue(queue))


@worker_init.connect
def _prepare_worker(**details: Any) -> None:
    """Exit if it is unsafe to run, and else load a starting worker's code and set up its connections."""
    readiness.exit_if_unsafe()
    load_code()  # Or a step's first URL would load every view, while it held its locks.
    wait_for_standby_on_connecting()
    garbage.collect_seldom()


@worker_ready.connect
def _start_worker_pulse(**details: Any) -> None:
    background.start_pulse(Pulse.Part.WORKER)


@beat_init.connect
def _start_scheduler_pulse(**details: Any) -> None:
    background.start_pulse(Pulse.Part.SCHEDULER)
