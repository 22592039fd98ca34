"""Finds and runs the other programs that some tests need. CI installs them all, so there a missing one fails."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.portal import eventually


def needed(name):
    """Give a program's path. Without the program the test is skipped, or in CI fails."""
    path = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Install {name}.")
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def listening(command, port, **options):
    """Run a server until the block ends."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    try:
        eventually(lambda: process.poll() is not None or is_listening(port))
        assert process.poll() is None, f"{command[0]} did not start."
        yield
    finally:
        process.kill()
        process.wait()
