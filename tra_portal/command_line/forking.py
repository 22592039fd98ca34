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

import django
from django.core.exceptions import ImproperlyConfigured
from django.utils.module_loading import autodiscover_modules

from tra_portal.runner import linux
from tra_portal.runner.garbage import collect_seldom
from tra_portal.runner.loader import PYTHON

_SOCKET = 0
_SERVERS_MODULES = ("granian.cli", "celery.bin.celery", "celery.apps.worker", "celery.apps.beat")


def main() -> None:
    """Fork a child for each command that the runner sends. In the child, this goes on to run the command."""
    runner_pid = os.getppid()
    for command in _commands():
        collect_seldom()
        if go_between_pid := os.fork():
            if os.waitpid(go_between_pid, 0)[1]:
                return
        else:
            _become_child_of(runner_pid, command)
            sys.argv = command[len(PYTHON) :]
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
            return


def _commands() -> Iterator[list[str]]:
    """Load the code, and yield the runner's commands. The first is `prepare`, so the views can load while it runs."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tra_portal.settings"
    collect_seldom()
    try:
        django.setup()
    except ImproperlyConfigured:  # The runner starts the command in the usual way, and that says what is wrong.
        return
    for number, line in enumerate(sys.stdin):
        yield json.loads(line)
        if number == 0:
            _load_for_the_servers()


def _load_for_the_servers() -> None:
    from tra_portal.serving.loading import load_code

    load_code()
    autodiscover_modules("steps")
    for name in _SERVERS_MODULES:
        import_module(name)


def _become_child_of(runner_pid: int, command: list[str]) -> None:
    """Fork again and leave the new process an orphan, for the runner to adopt. Set it up as the runner would have."""
    go_between_pid = os.getpid()
    if os.fork():
        os._exit(0)
    while os.getppid() == go_between_pid:
        time.sleep(0.001)
    os.setsid()
    linux.stop_with_parent(signal.SIGTERM)
    if os.getppid() != runner_pid:  # It has died, or has stopped waiting for this child.
        os._exit(1)
    linux.show_command(command)
    os.write(_SOCKET, str(os.getpid()).encode())
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), _SOCKET)


if __name__ == "__main__":
    main()
