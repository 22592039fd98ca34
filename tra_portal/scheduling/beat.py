"""The scheduler that Celery beat runs."""

import logging
import time
from typing import Any

from celery.beat import Scheduler
from django.conf import settings
from kombu import Connection

logger = logging.getLogger("celery.beat")  # This name's repeats are logged once a minute.


class SweepScheduler(Scheduler):
    """Sends each queue a sweep at its interval, in place of any that is still waiting there.

    It never reads the time of day, and a sweep carries none, so this machine's clock may be wrong or may jump.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._broker: Connection = self.app.connection_for_write()
        self._next_at: dict[str, float] = {}

    def tick(self, *args: Any, **kwargs: Any) -> float:
        """Send the sweeps that are due. Gives the seconds until the next one."""
        for name, sweep in settings.CELERY_BEAT_SCHEDULE.items():
            now = time.monotonic()
            if self._next_at.get(name, now) <= now:
                self._next_at[name] = now + sweep["schedule"]
                self._replace_waiting_sweep(sweep)
        return min(self._next_at.values()) - time.monotonic()

    def _replace_waiting_sweep(self, sweep: dict[str, Any]) -> None:
        """Empty a sweep's queue and send the sweep to it. A failure is only logged."""
        queue = sweep["options"]["queue"]
        try:
            self._broker.ensure_connection(max_retries=0)
            self._broker.default_channel.queue_purge(queue)  # type: ignore[attr-defined]
            self.app.send_task(sweep["task"], sweep["args"], queue=queue, connection=self._broker, retry=False)
        except Exception as fault:  # Whatever it was, the next tick starts on a new connection.
            logger.warning("Could not send a sweep to Redis: %s", fault)
            self._broker.collect()
            self._broker = self.app.connection_for_write()
