"""How the runner starts the web servers: the front on the portal's port, and one behind it for each other lane."""

import resource
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from tra_portal.serving.lanes import FRONT_PROCESSES, MOST_CONNECTIONS, Lane

IDLE_CONNECTION_SECONDS = 30  # Also the time allowed for a request's headers. A proxy has to let go sooner.
_GRANIAN = (
    *("tra_portal.serving.run_granian", "--factory", "--http", "1", "--no-ws", "--log-level", "error"),
    *("--respawn-failed-workers", "--workers-kill-timeout", "5"),
)


def front_arguments(host: str, port: int) -> list[str]:
    """Give the module and arguments that run the front."""
    return [
        *(*_GRANIAN, "tra_portal.serving.loading:front", "--interface", "rsgi"),
        *("--host", host, "--port", str(port), "--workers", str(FRONT_PROCESSES)),
        *("--backlog", str(MOST_CONNECTIONS), "--backpressure", str(MOST_CONNECTIONS)),
        *("--http1-header-read-timeout", str(1000 * IDLE_CONNECTION_SECONDS)),
    ]


def back_arguments(lane: Lane, sockets: Path) -> list[str]:
    """Give the module and arguments that run one of the back's lanes."""
    return [
        *(*_GRANIAN, "tra_portal.serving.loading:back", "--interface", "wsgi", "--uds", str(sockets / lane.name)),
        *("--workers", str(lane.processes), "--blocking-threads", str(lane.threads)),
    ]


def allow_many_connections() -> None:
    """Raise this process's limit on open files, which its children inherit. The usual limit is only 256 or 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (2 * MOST_CONNECTIONS, MOST_CONNECTIONS + 1000, hard):
        if soft >= wanted:
            return
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return


def is_answering(connection: HTTPConnection) -> bool:
    """Say whether a web server has loaded."""
    with closing(connection), suppress(OSError, HTTPException):
        connection.request("GET", "/health/")
        return connection.getresponse().status == HTTPStatus.OK
    return False
