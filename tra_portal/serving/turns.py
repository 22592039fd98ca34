"""Keeps one API key's changes to a bid in the order of their arrival, though they queue in different places."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from tra_portal.serving.answers import Environ

_ALL_PATHS = ""


class Turns:
    """Makes a request wait for its sender's earlier ones that may change the same bid. Others do not wait."""

    def __init__(self) -> None:
        self._latest: dict[str, dict[str, asyncio.Event]] = {}  # By sender and path. Each is set once it is answered.

    @asynccontextmanager
    async def turn(self, environ: Environ) -> AsyncIterator[None]:
        """Wait for a request's turn, which lasts for the block. One that has no API key has its turn at once."""
        if not (sender := environ.get("HTTP_AUTHORIZATION")):
            yield
            return
        path = _path_in(environ["PATH_INFO"])
        latest = self._latest.setdefault(sender, {})
        earlier = [latest[name] for name in (latest if path == _ALL_PATHS else (path, _ALL_PATHS)) if name in latest]
        if path == _ALL_PATHS:
            latest.clear()  # Whatever comes later waits for this, and so for those.
        answered = latest[path] = asyncio.Event()
        try:
            for event in earlier:
                await event.wait()
            yield
        finally:
            answered.set()
            if latest.get(path) is answered:
                del latest[path]
                if not latest:
                    del self._latest[sender]


def _path_in(address: str) -> str:
    """Give the one path that a bid's address names, or _ALL_PATHS if it names none."""
    return address.partition("/bids/")[2].upper()
