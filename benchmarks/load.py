"""Clients over HTTP on loopback. They share the portal's cores, so requests are made up beforehand."""

import asyncio
import json
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from itertools import count, takewhile
from threading import Event

from tra_portal.runner.stack import LOOPBACK

LONGEST_WAIT_SECONDS = 120


@dataclass(frozen=True, slots=True)
class Run:
    """The timings of requests that were sent together."""

    seconds: float
    waits: Sequence[float]  # For each request, in seconds.


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a request that was sent at a set time went."""

    status: str  # Or the fault that took the place of one.
    wait: float  # In seconds, from when it was to be sent.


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


def send_at_times(port: int, timetable: Iterable[tuple[float, bytes]]) -> list[Outcome]:
    """Send each request that many seconds from now, whether or not earlier ones are answered. Give the outcomes.

    The timetable is in order of time, and is read as it comes due.
    """

    async def run() -> list[Outcome]:
        start = time.perf_counter()
        tasks = []
        for delay, message in timetable:
            await asyncio.sleep(start + delay - time.perf_counter())
            tasks.append(asyncio.create_task(_send_alone(port, message, start + delay)))
        return await asyncio.gather(*tasks)

    return asyncio.run(run())


@contextmanager
def sending_steadily(port: int, requests: Iterable[bytes], *, a_second: float) -> Iterator[list[Outcome]]:
    """Send requests at a steady rate while the block runs. The list that it gives has their outcomes afterwards."""
    is_over = Event()
    timetable = takewhile(lambda _: not is_over.is_set(), zip(count(0, 1 / a_second), requests, strict=False))
    outcomes: list[Outcome] = []
    with ThreadPoolExecutor(1) as sender:
        sent = sender.submit(send_at_times, port, timetable)
        try:
            yield outcomes
        finally:
            is_over.set()
        outcomes += sent.result()


async def _send_alone(port: int, message: bytes, due: float) -> Outcome:
    """Send one request on a connection of its own, and wait for its status."""
    try:
        async with asyncio.timeout(LONGEST_WAIT_SECONDS):
            reader, writer = await asyncio.open_connection(LOOPBACK, port)
            try:
                writer.write(message)
                status = (await reader.readuntil(b"\r\n")).split()[1].decode()
            finally:
                writer.close()
    except (OSError, asyncio.IncompleteReadError) as fault:
        status = type(fault).__name__
    return Outcome(status, time.perf_counter() - due)
