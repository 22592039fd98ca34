"""A child that the loader forks is like one that the runner started, and the runner can do without the loader."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.support.portal import eventually
from tra_portal.rules.refusals import Refusal
from tra_portal.runner.child import Child
from tra_portal.runner.loader import PYTHON, Loader

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can hand a child over.")

PROBE = """
import json, os, sys, time
seen = {"arguments": sys.argv[1:], "is_loaded": "django" in sys.modules, "input": sys.stdin.read()}
with open(f"{os.getpid()}.draft", "w") as file:
    json.dump(seen, file)
os.rename(file.name, f"{os.getpid()}.json")
time.sleep(600) if sys.argv[1] == "stay" else sys.exit(int(sys.argv[1]))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Give a folder with the module `probe`, which writes there what it sees, and then stays or exits."""
    folder = tmp_path_factory.mktemp("loader")
    (folder / "probe.py").write_text(PROBE)
    return folder


@pytest.fixture(scope="module")
def options(folder):
    search_path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return {"env": os.environ | {"PYTHONPATH": search_path, "TRA_SANDBOX": "1"}, "cwd": folder}


@pytest.fixture(scope="module")
def loader(options):
    loader = Loader(options)
    yield loader
    loader.stop()


def probe(loader, options, *arguments):
    return Child("The probe", [*PYTHON, "probe", *arguments], options=options, loader=loader)


def seen_by(pid, folder):
    eventually((folder / f"{pid}.json").exists)
    return json.loads((folder / f"{pid}.json").read_text())


def test_a_forked_child_is_the_runners_own_and_has_its_code_loaded(loader, options, folder):
    with probe(loader, options, "stay", "two words") as child:
        pid = child.process.pid
        assert seen_by(pid, folder) == {"arguments": ["stay", "two words"], "is_loaded": True, "input": ""}
        process = psutil.Process(pid)
        assert process.ppid() == os.getpid()
        assert os.getsid(pid) == pid
        assert list(filter(None, process.cmdline())) == child.command
        assert process.environ()["TRA_SANDBOX"] == "1"
        assert child.is_alive
    assert child.process.returncode == -signal.SIGTERM


def test_a_forked_childs_exit_status_is_known(loader, options):
    probe(loader, options, "0").run()
    child = probe(loader, options, "3")
    with pytest.raises(Refusal, match="The probe failed"):
        child.run()
    assert child.process.returncode == 3


def test_a_child_with_another_environment_is_not_forked(loader, options, folder):
    child = probe(loader, options | {"env": options["env"] | {"TRA_SANDBOX": "0"}}, "0")
    child.run()
    assert not seen_by(child.process.pid, folder)["is_loaded"]


def test_children_outlive_a_loader_that_is_killed_and_more_are_started_without_it(options, folder):
    loader = Loader(options)
    with probe(loader, options, "stay") as first:
        loader.process.kill()
        second = probe(loader, options, "0")
        second.run()
        assert not seen_by(second.process.pid, folder)["is_loaded"]
        assert first.is_alive


def test_a_child_that_is_not_adopted_ends_and_is_started_in_the_usual_way(options, folder, monkeypatch):
    monkeypatch.setattr("tra_portal.runner.linux.adopt_orphans", lambda is_on: True)
    monkeypatch.setattr("tra_portal.runner.loader.ANSWER_SECONDS", None)  # It must not take a timeout to find out.
    before = set(folder.glob("*.json"))
    loader = Loader(options)
    child = probe(loader, options, "0")
    child.run()
    assert not seen_by(child.process.pid, folder)["is_loaded"]
    assert len(set(folder.glob("*.json")) - before) == 1
    assert loader.process.returncode is not None


def test_a_forked_child_and_the_loader_end_when_the_runner_is_killed(options, folder):
    script = (
        "import time; from tra_portal.runner.loader import PYTHON, Loader; loader = Loader({}); "
        "print(loader.fork([*PYTHON, 'probe', 'stay'], {}).pid, flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, **options) as runner:
        seen_by(int(runner.stdout.readline()), folder)
        children = psutil.Process(runner.pid).children()
        runner.kill()
    assert len(children) == 2
    eventually(lambda: all(map(has_ended, children)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
