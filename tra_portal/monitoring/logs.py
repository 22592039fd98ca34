"""Log lines, as JSON for programs or as text for people. Neither form holds a bid, a key or a password."""

import logging
import re
import traceback
from datetime import datetime
from typing import Any

import orjson

from tra_portal.database import UNAVAILABLE_ERRORS
from tra_portal.monitoring.tracing import current_id
from tra_portal.rules.market_time import EST

QUIET_SECONDS = 60
_SECRET = re.compile(r"(/join/|/reset/key/|/bids/|/drafts/|\btra_(?=[0-9a-f]{16}))[\w-]+")


class OncePerMinute(logging.Filter):
    """Lets each line about an unavailable database, or from Celery, through only once a minute.

    While Redis or PostgreSQL is unavailable, every sweep and request logs the same fault, which would bury all else.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last_shown: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        is_unavailable = record.exc_info and isinstance(record.exc_info[1], UNAVAILABLE_ERRORS)
        if not (is_unavailable or record.name.startswith(("celery", "kombu"))):
            return True
        place = record.pathname, record.lineno
        if record.created - self._last_shown.get(place, 0) < QUIET_SECONDS:
            return False
        self._last_shown[place] = record.created
        return True


class Discreet(logging.Formatter):
    """Formats a record as text, with secrets hidden.

    An error's message can quote a secret, so only its type is shown.
    """

    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        line = [fields.pop(name) for name in ("at", "level", "logger", "message")]
        error = fields.pop("error", None)
        return " ".join([*line, *(f"{name}={value}" for name, value in fields.items())]) + (
            f"\n{error}" if error else ""
        )

    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        """Give a record's fields by name. Its `facts`, given in `extra`, become fields of their own."""
        fields = {
            "at": datetime.fromtimestamp(record.created, EST).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _hide_secrets(record.getMessage()),
            **getattr(record, "facts", {}),
        }
        if request_id := current_id():
            fields["request_id"] = request_id
        if record.exc_info:
            fields["error"] = _hide_secrets(self.formatException(record.exc_info))
        return fields

    def formatException(self, ei: Any) -> str:  # noqa: N802
        """Give the tracebacks of an error and its causes, without any message that could quote a secret."""
        lines: list[str] = []
        seen = set()
        error = ei[1]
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


class Structured(Discreet):
    """Formats a record as one JSON object on one line, with secrets hidden."""

    def format(self, record: logging.LogRecord) -> str:
        return orjson.dumps(self.fields(record)).decode()


def _hide_secrets(text: str) -> str:
    """Cut out API keys, and whatever follows /join/, /reset/key/, /bids/ or /drafts/ in an address."""
    return _SECRET.sub(r"\1...", text).encode(errors="backslashreplace").decode()
