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
    seconds: float
    waits: Sequence[float]  # For each request, in seconds.


def request(method: str, route: str, key: str, body: object, idempotency_key: str = "") -> bytes:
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
    """Each client sends the next request as soon as its last is answered. Any answer but 200 ends the run."""

    async def run() -> Run:
        unsent, start = iter(requests), time.perf_counter()
        waits = await asyncio.gather(*(_client(port, unsent) for _ in range(clients)))
        return Run(time.perf_counter() - start, [wait for each in waits for wait in each])

    return asyncio.run(run())


async def _client(port: int, unsent: Iterator[bytes]) -> list[float]:
    reader, writer = await asyncio.open_connection(LOOPBACK, port)
    waits = []
    for each in unsent:
        start = time.perf_counter()
        writer.write(each)
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        body = await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
        waits.append(time.perf_counter() - start)
        if int(head.split()[1]) != HTTPStatus.OK:
            raise RuntimeError(f"A request was refused: {body[:500]!r}")
    writer.close()
    return waits
