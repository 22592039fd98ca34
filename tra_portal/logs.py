import logging
import re
import traceback
from typing import Any

QUIET_SECONDS = 60
_SECRET = re.compile(r"(/join/|/reset/key/|\btra_(?=[0-9a-f]{16}))[\w-]+")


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


class Discreet(logging.Formatter):
    """Keeps bids, keys and passwords out of the log. An error's text can quote them, so only its type is shown."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub(r"\1...", super().format(record))

    def formatException(self, ei: Any) -> str:  # noqa: N802
        lines: list[str] = []
        seen, error = set(), ei[1]
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            # These tell of a connection or a file, and are of no use without their text.
            is_safe = isinstance(error, OSError) or type(error).__name__ == "OperationalError"
            name = f"{type(error).__module__}.{type(error).__name__}"
            lines[:0] = [
                "Traceback (most recent call last):\n",
                *traceback.format_tb(error.__traceback__),
                f"{name}: {error}\n" if is_safe else f"{name}\n",
            ]
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()
