import logging

QUIET_SECONDS = 60


class OncePerMinute(logging.Filter):
    """While Redis or PostgreSQL is away, Celery logs the same fault for every sweep, which would bury all else."""

    def __init__(self) -> None:
        super().__init__()
        self._last_shown: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith(("celery", "kombu")):
            return True
        place = record.pathname, record.lineno
        if record.created - self._last_shown.get(place, 0) < QUIET_SECONDS:
            return False
        self._last_shown[place] = record.created
        return True
