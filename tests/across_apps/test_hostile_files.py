"""The file readers survive damaged and hostile files, under caps on memory and CPU time."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize("property_name", ["damage_is_read_or_refused", "hostile_files_are_refused"])
def test_under_a_cap_on_memory_and_work(property_name):
    line = [sys.executable, "-m", "tests.support.hostile_files", property_name]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tra_portal.settings"}
    ended = subprocess.run(line, capture_output=True, text=True, env=environment)
    assert ended.returncode == 0, ended.stdout + ended.stderr[-3000:]
    assert ended.stderr == "", ended.stdout + ended.stderr[-3000:]
