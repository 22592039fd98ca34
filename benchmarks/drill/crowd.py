"""Bidders who do as docs/api.md says: each write has an Idempotency-Key, and is sent until it gets a real answer."""

import json
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import HTTPException
from itertools import cycle
from random import Random
from threading import Event, Thread
from typing import Self
from uuid import uuid4

from benchmarks import market
from benchmarks.drill.desk import Desk
from benchmarks.market import Bidder
from benchmarks.portal import Answer, Portal
from tra_portal.rules.signatures import Signed

PAUSE_SECONDS = 0.05
WITHDRAWALS = 0.1  # The share of bids that are then withdrawn.


@dataclass
class Crowd:
    """Bidders who trade in one round, each on a thread, and the record of the answers that they got.

    Each sends to the web servers in turn, as a load balancer would.
    """

    servers: Sequence[Portal]
    round_id: int
    paths: Sequence[str]
    bidders: Sequence[Bidder]
    desks: Mapping[str, Desk]  # By code, for those who do not use the API.
    receipts: list[Signed] = field(default_factory=list)
    ports: list[int] = field(default_factory=list)  # Where each receipt came from.
    unavailable: list[float] = field(default_factory=list)  # The seconds that each 503 took.
    waits: list[float] = field(default_factory=list)  # The seconds that each other answer took.
    refused_as_late: list[float] = field(default_factory=list)  # When each was sent, by `time.perf_counter`.
    unanswered: list[str] = field(default_factory=list)
    surprises: list[str] = field(default_factory=list)
    _threads: list[Thread] = field(default_factory=list)
    _is_over: Event = field(default_factory=Event)

    def __enter__(self) -> Self:
        self._threads = [Thread(target=self._trade, args=[bidder]) for bidder in self.bidders]
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        for thread in self._threads:
            thread.join()

    def has_gone_home(self) -> bool:
        """Say whether every bidder has stopped.

        Each goes on until it is refused, as it is once the window has closed.
        """
        return not any(thread.is_alive() for thread in self._threads)

    @property
    def receipts_by_server(self) -> list[int]:
        """The number of receipts that each web server gave."""
        counts = Counter(self.ports)
        return [counts[server.port] for server in self.servers]

    def _trade(self, bidder: Bidder) -> None:
        """Send one bidder's random bids, and withdraw some, until one is refused or the drill is over."""
        random = Random(f"{self.round_id} {bidder.code}")
        servers = cycle(self.servers)

        def send(method: str, path: str, body: object) -> bool:
            """Send one write until it gets a real answer, and say whether that was a receipt."""
            key = {"Idempotency-Key": str(uuid4())}
            while not self._is_over.wait(PAUSE_SECONDS):
                server = next(servers)
                start = time.perf_counter()
                try:
                    if desk := self.desks.get(bidder.code):
                        answer = desk.send(server, method, self.round_id, path)
                    else:
                        answer = server.call(method, f"rounds/{self.round_id}/bids/{path}/", bidder.key, body, **key)
                except (OSError, HTTPException) as fault:
                    self.unanswered.append(type(fault).__name__)
                    continue
                if answer.status != HTTPStatus.SERVICE_UNAVAILABLE or "Retry-After" not in answer.headers:
                    return self._record_answer(answer, server, start)
                self.unavailable.append(time.perf_counter() - start)
            return False

        while True:
            path = random.choice(self.paths)
            if not send("PUT", path, market.bid(random)):
                break
            if random.random() < WITHDRAWALS and not send("DELETE", path, None):
                break

    def _record_answer(self, answer: Answer, server: Portal, sent_at: float) -> bool:
        """Record an answer as a receipt, a late refusal or a surprise, and say whether it was a receipt."""
        self.waits.append(time.perf_counter() - sent_at)
        if answer.status == HTTPStatus.OK:
            self.receipts.append(json.loads(answer.body))
            self.ports.append(server.port)
        elif b'"window_closed"' in answer.body:
            self.refused_as_late.append(sent_at)
        else:
            self.surprises.append(f"A bidder got {answer.status}: {answer.body[:300].decode(errors='replace')}")
        return answer.status == HTTPStatus.OK
