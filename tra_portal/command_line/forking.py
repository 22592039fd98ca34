"""The loader's process, which `runner/loader.py` starts.

Its standard input is a socket to the runner, on which each line is a command to fork. The child answers with its id.
"""

import json
import os
import runpy
import signal
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Literal

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import connections
from django.utils.module_loading import autodiscover_modules

from tra_portal.runner import linux
from tra_portal.runner.garbage import collect_seldom
from tra_portal.runner.loader import PYTHON

_SOCKET = 0
_LIBRARIES = ("granian.cli", "celery.bin.celery", "celery.apps.worker", "celery.apps.beat")


def main() -> None:
    """Fork a child for each command that the runner sends. In the child, this goes on to run the command."""
    runner_pid = os.getppid()
    for command in _commands():
        connections.close_all()  # Were loading to open one, the children would share its socket.
        collect_seldom()
        outcome = _fork_under(runner_pid, command)
        if outcome == "child":
            sys.argv = command[len(PYTHON) :]
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        if outcome != "forked":
            return  # The fork failed. The loader exits, and the runner then starts the command itself.


def _commands() -> Iterator[list[str]]:
    """Load the code, and yield the runner's commands. It sends `prepare` first, and the views load while that runs."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tra_portal.settings"
    collect_seldom()
    try:
        django.setup()
    except ImproperlyConfigured:  # The runner starts the command in the usual way, and that says what is wrong.
        return
    for number, line in enumerate(sys.stdin):
        yield json.loads(line)
        if number == 0:
            _load_views_steps_and_servers()


def _load_views_steps_and_servers() -> None:
    from tra_portal.serving.loading import load_code

    load_code()
    autodiscover_modules("steps")
    for name in _LIBRARIES:
        import_module(name)


def _fork_under(runner_pid: int, command: list[str]) -> Literal["child", "forked", "failed"]:
    """Fork a child for the runner. Like `os.fork`, it returns in both: in the loader, once the child has answered."""
    reading_end, writing_end = os.pipe()
    with os.fdopen(reading_end, "rb") as from_child, os.fdopen(writing_end, "wb") as to_loader:
        if go_between_pid := os.fork():
            to_loader.close()
            os.waitpid(go_between_pid, 0)
            return "forked" if from_child.read() else "failed"
        try:
            _become_child_of(runner_pid, command)
        except OSError:
            os._exit(1)
        to_loader.write(b"done")
        return "child"


def _become_child_of(runner_pid: int, command: list[str]) -> None:
    """Fork again and leave the new process an orphan, for the runner to adopt. Set it up as the runner would have."""
    go_between_pid = os.getpid()
    if os.fork():
        os._exit(0)
    while os.getppid() == go_between_pid:
        time.sleep(0.001)
    os.setsid()
    linux.stop_with_parent(signal.SIGTERM)
    if os.getppid() != runner_pid:
        raise ProcessLookupError("The runner has died, or did not adopt this child.")
    linux.show_command(command)
    os.write(_SOCKET, str(os.getpid()).encode())
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), _SOCKET)


if __name__ == "__main__":
    main()
