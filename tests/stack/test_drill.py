"""The drills in benchmarks/drill lose nothing, and a machine can run only some of the portal's parts."""

import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.portal import run, running
from tests.support.programs import needed


def drill(*faults, **environment):
    line = [sys.executable, "-m", "benchmarks.drill", *faults]
    options = {"cwd": Path(__file__).parents[2], "env": os.environ | environment, "timeout": 900}
    return subprocess.run(line, capture_output=True, text=True, **options)


def verdicts(result):
    return {name: verdict for verdict, name in re.findall(r"^(OK|FAILED) +([\w-]+):", result.stdout, re.MULTILINE)}


def test_a_short_drill_loses_nothing():
    faults = ["clearing", "postgres", "everything"]
    result = drill(*faults)
    assert verdicts(result) == dict.fromkeys(faults, "OK"), result.stdout + result.stderr
    assert result.returncode == 0, result.stdout + result.stderr


def test_two_of_everything_run_one_auction():
    result = drill("machines")
    assert verdicts(result) == {"machines": "OK"}, result.stdout + result.stderr
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("fault", ["crowded-close", "silent-redis", "skewed-scheduler", "rush"])
def test_an_ordinary_day_loses_nothing(fault):
    if program := {"skewed-scheduler": "faketime", "rush": "caddy"}.get(fault):
        needed(program)
    result = drill(fault)
    assert verdicts(result) == {fault: "OK"}, result.stdout + result.stderr


def test_a_failover_loses_nothing():
    result = drill("failover")
    assert verdicts(result) == {"failover": "OK"}, result.stdout + result.stderr
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_drill_sees_what_is_lost_if_commits_do_not_wait_for_the_standby():
    result = drill("failover", PGOPTIONS="-c synchronous_commit=local")
    assert verdicts(result) == {"failover": "FAILED"}, result.stdout + result.stderr
    assert result.returncode == 1, result.stdout + result.stderr
    assert "Receipts that were given and are not on record" in result.stdout


def test_one_of_several_machines_needs_the_shared_settings(tmp_path):
    result = run("serve", "--only", "web", "--data-dir", tmp_path / "data", REDIS_URL="unix:///nowhere")
    assert result.returncode == 1
    assert "the same DATABASE_URL, TRA_SECRET_KEY, TRA_SIGNING_KEYS, TRA_PUBLIC_URL." in result.stderr


def test_an_embedded_market_can_start_with_no_scheduled_work(tmp_path):
    assert run("prepare", TRA_DATA_DIR=str(tmp_path / "data")).returncode == 0
    with running("serve", tmp_path / "data", "--only", "web") as portal:
        lines = [" ".join(child.cmdline()) for child in psutil.Process(portal.process.pid).children()]
        assert portal.get("rounds/")["results"] == []
        assert [line for line in lines if "celery" in line] == []
