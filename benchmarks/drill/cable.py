"""A network path that can go silent, as when a firewall forgets its connections or a machine loses power."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from tra_portal.runner.stack import LOOPBACK


class Cable:
    """Carries TCP connections on loopback to a Unix socket."""

    def __init__(self, target: str) -> None:
        self._target = target
        self._listener = socket.create_server((LOOPBACK, 0))
        self._sockets: list[socket.socket] = []
        self._silent_until = 0.0
        self.port = int(self._listener.getsockname()[1])
        Thread(target=self._accept, daemon=True).start()

    def go_silent(self, seconds: float) -> None:
        """Go silent for `seconds`, closing no connection.

        All that is sent on any connection made before that time is up is dropped for good.
        """
        self._silent_until = time.monotonic() + seconds

    def close(self) -> None:
        for end in (self._listener, *self._sockets):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    def _accept(self) -> None:
        """Join each new connection to the target, with a thread for each direction."""
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.socket(socket.AF_UNIX)
                self._sockets += [near, far]
                far.connect(self._target)
                for ends in ((near, far), (far, near)):
                    Thread(target=self._carry, args=[*ends, time.monotonic()], daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket, made_at: float) -> None:
        """Copy one direction of a connection, or drop its data if it was made before a silence ended."""
        with suppress(OSError):
            while data := source.recv(2**16):
                if made_at > self._silent_until:
                    sink.sendall(data)
            if made_at > self._silent_until:
                sink.shutdown(socket.SHUT_WR)


@contextmanager
def cable_to(target: str) -> Iterator[Cable]:
    """Give a cable to a Unix socket, and close it when the block ends."""
    cable = Cable(target)
    try:
        yield cable
    finally:
        cable.close()
