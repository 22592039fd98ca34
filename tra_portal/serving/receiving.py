"""Receives a request on the event loop, so that a slow or stalled sender holds no thread."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO

from granian.rsgi import HTTPProtocol, ProtocolClosed, ProtocolError, Scope

from tra_portal.middleware import MAX_DISCARDED_BYTES, body_refusal
from tra_portal.rules.refusals import Problem, Refusal, Unavailable
from tra_portal.serving.answers import Environ

MEMORY_BYTES = 2**16  # A longer body waits on disk.
MOST_BYTES_ON_DISK = 2**30
GRACE_SECONDS = 60
SLOWEST_BYTES_A_SECOND = 20_000  # Once the grace is used up.
DISCARD_SECONDS = 2


class Incomplete(Refusal):
    """Refused because its body did not all arrive."""

    status = 408

    def __init__(self) -> None:
        super().__init__(Problem("incomplete_request", "The request did not arrive whole in time. Send it again."))


def environ_of(scope: Scope) -> Environ:
    """Describe a request as WSGI does, with an empty body for now."""
    host, _, port = scope.server.rpartition(":")
    environ: Environ = {
        "REQUEST_METHOD": scope.method,
        "SCRIPT_NAME": "",
        "PATH_INFO": scope.path.encode().decode("latin-1"),
        "QUERY_STRING": scope.query_string.encode().decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": port,
        "SERVER_PROTOCOL": f"HTTP/{scope.http_version}",
        "REMOTE_ADDR": scope.client.rpartition(":")[0].strip("[]"),
        "wsgi.url_scheme": scope.scheme,
        "wsgi.input": BytesIO(),
        "wsgi.errors": sys.stderr,
    }
    headers = scope.headers.items()
    not_ascii = set(scope.headers.keys()).difference(name for name, _ in headers)  # `items` leaves those out.
    for name, value in [*headers, *((name, "") for name in not_ascii)]:
        if "_" in name:  # It could pass for a header that only the proxy may set.
            continue
        key = name.upper().replace("-", "_")
        if key not in ("CONTENT_LENGTH", "CONTENT_TYPE"):
            key = f"HTTP_{key}"
        separator = "; " if key == "HTTP_COOKIE" else ","
        environ[key] = f"{environ[key]}{separator}{value}" if key in environ else value
    return environ


@dataclass
class Receiver:
    """Receives bodies, and bounds the disk that they take between them."""

    bytes_on_disk: int = 0

    @asynccontextmanager
    async def body(self, environ: Environ, protocol: HTTPProtocol) -> AsyncIterator[IO[bytes]]:
        """Give the whole body, or raise a Refusal if it is too large, too slow or cut short."""
        if refusal := body_refusal(environ):
            await _discard(protocol)
            raise refusal
        length = int(environ.get("CONTENT_LENGTH") or 0)
        if length <= MEMORY_BYTES:
            yield BytesIO(await _read_short_body(protocol, length) if length else b"")
            return
        with TemporaryFile() as file:
            received = 0
            try:
                async with _deadline_for(length):
                    async for piece in protocol:
                        received += len(piece)
                        self.bytes_on_disk += len(piece)
                        self._write_within_quota(file, piece)
                if received != length:
                    raise Incomplete
                file.seek(0)
                yield file
            finally:
                self.bytes_on_disk -= received

    def _write_within_quota(self, file: IO[bytes], piece: bytes) -> None:
        """Write a piece of a body to its file. Raise Unavailable if bodies take too much disk, or the write fails."""
        if self.bytes_on_disk <= MOST_BYTES_ON_DISK:
            with suppress(OSError):
                file.write(piece)
                file.flush()
                return
        raise Unavailable("The portal has no room for another large request. Nothing was changed.")


def may_hold_workbook(body: IO[bytes]) -> bool:
    """Say whether a body is long, or has a zip file in it, as an xlsx workbook is."""
    return not isinstance(body, BytesIO) or b"PK\x03\x04" in body.getvalue()


async def _read_short_body(protocol: HTTPProtocol, length: int) -> bytes:
    """Read a body into memory, or raise Incomplete if it is late or cut short."""
    async with _deadline_for(length):
        body = await protocol()
    if len(body) != length:
        raise Incomplete
    return body


@asynccontextmanager
async def _deadline_for(length: int) -> AsyncIterator[None]:
    """Allow the block the time that a body of this length may take. Raise Incomplete if it is late or cut off."""
    try:
        async with asyncio.timeout(GRACE_SECONDS + length / SLOWEST_BYTES_A_SECOND):
            yield
    except (TimeoutError, ProtocolClosed, ProtocolError) as fault:
        raise Incomplete from fault


async def _discard(protocol: HTTPProtocol) -> None:
    """Read a refused body while it keeps coming, or its sender would see a broken connection and not the reason."""
    discarded = 0
    loop = asyncio.get_running_loop()
    with suppress(TimeoutError, ProtocolClosed, ProtocolError):
        async with asyncio.timeout(GRACE_SECONDS), asyncio.timeout(DISCARD_SECONDS) as silence:
            async for piece in protocol:
                discarded += len(piece)
                if discarded > MAX_DISCARDED_BYTES:
                    return
                silence.reschedule(loop.time() + DISCARD_SECONDS)
