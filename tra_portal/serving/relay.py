"""Passes a request from the front to one of the back's lanes, over its Unix socket."""

import time
from contextlib import closing
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote, quote_from_bytes

from tra_portal.rules.refusals import Unavailable
from tra_portal.serving.answers import CLIENT_HEADER, FILE_HEADER, Answer, Environ
from tra_portal.serving.unix import UnixConnection

RESTART_SECONDS = 5  # How long a request waits for a lane whose server has died.
LONGEST_ANSWER_SECONDS = 900
_HOP_BY_HOP = {"connection", "expect", "keep-alive", "te", "transfer-encoding", "upgrade"}
_SET_BY_THE_SERVER = {"date", "server", FILE_HEADER}
_VISIBLE_ASCII = "".join(map(chr, range(ord("!"), ord("~") + 1)))


def relay(socket_path: Path, environ: Environ) -> Answer:
    """Send a request to the back, and give its answer. A long body comes back as the name of a file."""
    target = quote_from_bytes(environ["PATH_INFO"].encode("latin-1"))
    if query := environ["QUERY_STRING"]:
        target += "?" + quote(query, safe=_VISIBLE_ASCII, encoding="latin-1")
    body = environ["wsgi.input"] if environ.get("CONTENT_LENGTH") else None
    try:
        with closing(_connect_with_retries(socket_path)) as connection:
            connection.request(environ["REQUEST_METHOD"], target, body, _headers_to_relay(environ))
            response = connection.getresponse()
            dropped = _HOP_BY_HOP | _SET_BY_THE_SERVER
            headers = [(name, value) for name, value in response.getheaders() if name.lower() not in dropped]
            if file := response.getheader(FILE_HEADER):
                return _answer_with_file(response.status, headers, bytes.fromhex(file).decode())
            return Answer(response.status, headers, response.read())
    except (OSError, HTTPException) as fault:
        raise Unavailable(
            "The portal is restarting. If you were changing something, check whether it was done."
        ) from fault


def _answer_with_file(status: int, headers: list[tuple[str, str]], file: str) -> Answer:
    """Make an answer whose body is a file on disk, with that file's length in its headers."""
    others = [(name, value) for name, value in headers if name.lower() != "content-length"]
    return Answer(status, [*others, ("content-length", str(Path(file).stat().st_size))], file=file)


def _connect_with_retries(socket_path: Path) -> UnixConnection:
    """Connect to a lane's socket, trying for a few seconds in case its server is restarting."""
    give_up_at = time.monotonic() + RESTART_SECONDS
    while True:
        connection = UnixConnection(socket_path, LONGEST_ANSWER_SECONDS)
        try:
            connection.connect()
        except OSError:
            connection.close()
            if time.monotonic() > give_up_at:
                raise
            time.sleep(0.1)
        else:
            return connection


def _headers_to_relay(environ: Environ) -> dict[str, str]:
    """Give a request's headers for the back: its own less the hop-by-hop ones, and the client's address."""
    headers = {"host": f"{environ['SERVER_NAME']}:{environ['SERVER_PORT']}"}
    for key, value in environ.items():
        name = key.removeprefix("HTTP_").lower().replace("_", "-")
        if key.startswith(("HTTP_", "CONTENT_")) and name not in _HOP_BY_HOP:
            headers[name] = value
    return headers | {CLIENT_HEADER: environ["REMOTE_ADDR"]}
