"""Clients over HTTP on loopback. They share the portal's cores, so requests are made up beforehand."""

import asyncio
import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from http import HTTPStatus

from tra_portal.runner.stack import LOOPBACK


@dataclass(frozen=True, slots=True)
class Run:
    """The timings of a batch of requests."""

    seconds: float
    waits: Sequence[float]  # For each request, in seconds.


def request(method: str, route: str, key: str, body: object, idempotency_key: str = "") -> bytes:
    """Make the bytes of an API request, to be sent later."""
    content = b"" if body is None else json.dumps(body).encode()
    lines = [
        f"{method} /api/v1/{route} HTTP/1.1",
        f"Host: {LOOPBACK}",
        f"Authorization: Bearer {key}",
        "Content-Type: application/json",
        f"Content-Length: {len(content)}",
        *([f"Idempotency-Key: {idempotency_key}"] if idempotency_key else []),
    ]
    return "\r\n".join([*lines, "", ""]).encode() + content


def send_all(port: int, requests: Sequence[bytes], clients: int) -> Run:
    """Send the requests from that many clients at once, and give the timings.

    Each client sends the next request as soon as its last is answered. Any answer but 200 ends the run.
    """

    async def run() -> Run:
        unsent = iter(requests)
        start = time.perf_counter()
        waits_by_client = await asyncio.gather(*(_run_client(port, unsent) for _ in range(clients)))
        return Run(time.perf_counter() - start, [wait for waits in waits_by_client for wait in waits])

    return asyncio.run(run())


async def _run_client(port: int, unsent: Iterator[bytes]) -> list[float]:
    """Send requests on one connection until none is left, and give the seconds that each took."""
    reader, writer = await asyncio.open_connection(LOOPBACK, port)
    waits = []
    for message in unsent:
        start = time.perf_counter()
        writer.write(message)
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        body = await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
        waits.append(time.perf_counter() - start)
        if int(head.split()[1]) != HTTPStatus.OK:
            raise RuntimeError(f"A request was refused: {body[:500]!r}")
    writer.close()
    return waits
