"""What a process loads before it is needed, and a child that loads ahead of its start."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.portal import eventually
from tra_portal.rules.refusals import Refusal
from tra_portal.runner.child import Child


def python(script):
    """Run a script in a process of its own, once Django is set up, and give what it prints."""
    line = [sys.executable, "-c", f"import django; django.setup(); {script}"]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    return subprocess.check_output(line, env=environment, cwd=Path(__file__).parents[2], text=True)


def test_the_admins_pages_are_imported_for_its_checks_and_not_before():
    script = (
        "import sys; from django.core import checks; "
        "print('settlement.admin' in sys.modules); "
        "checks.run_checks(tags=['admin']); "
        "print('settlement.admin' in sys.modules)"
    )
    assert python(script).split() == ["False", "True"]


@pytest.fixture
def held(tmp_path):
    """Give a held child, once it has loaded. Its log says how far it has got."""
    script = "print('loaded', flush=True); input(); print('worked')"
    child = Child("The builder", [sys.executable, "-c", script], tmp_path / "log")
    child.hold()
    eventually(lambda: child.log.read_text().endswith("\n"))
    return child


def test_a_held_child_works_only_once_it_is_started(held, monkeypatch):
    assert held.is_alive
    held.run()
    assert held.log.read_text() == "loaded\nworked\n"
    monkeypatch.setattr(os, "killpg", lambda *_: pytest.fail("By now its id may be another program's."))
    held.stop_if_held()


def test_a_held_child_that_is_never_started_is_stopped(held):
    held.stop_if_held()
    assert not held.is_alive
    assert held.log.read_text() == "loaded\n"


def test_a_held_child_that_has_died_is_named(held):
    held.process.kill()
    held.process.wait()
    with pytest.raises(Refusal, match="The builder failed"):
        held.run()


@pytest.mark.parametrize(("told", "status", "output"), [("\n", 0, "System check identified no issues"), ("", 1, "")])
def test_a_held_command_runs_only_if_it_is_told(told, status, output):
    line = [sys.executable, "-m", "tra_portal.command_line.held", "check", "--tag", "models"]
    ended = subprocess.run(line, input=told, capture_output=True, text=True)
    assert ended.returncode == status, ended.stderr
    assert ended.stdout.partition(" (")[0] == output
