"""Keeps one API key's changes to a bid in the order of their arrival, though they queue in different places."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from tra_portal.serving.answers import Environ

_ALL_PATHS = ""
# A path that is spelt in any other way counts as all paths.
_ADDRESS = re.compile(r"/api/v1/rounds/0*(?P<round>\d+)/(?:bids/(?P<path>[A-Za-z0-9-]+)/$)?")


class Turns:
    """Makes a request wait for the earlier ones that have its key and round, and may name the same path."""

    def __init__(self) -> None:
        # By key and round, then by path. Each is set once its request is answered.
        self._latest: dict[tuple[str, str], dict[str, asyncio.Event]] = {}

    @asynccontextmanager
    async def turn(self, environ: Environ) -> AsyncIterator[None]:
        """Wait for a request's turn, which lasts for the block. One from a page, or with no key, does not wait."""
        address = _ADDRESS.match(environ["PATH_INFO"])
        if not address or not (key := environ.get("HTTP_AUTHORIZATION")):
            yield
            return
        path = (address["path"] or _ALL_PATHS).upper()
        latest = self._latest.setdefault((key, address["round"]), {})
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
                    del self._latest[key, address["round"]]
