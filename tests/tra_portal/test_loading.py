"""What a process leaves unloaded until it is needed."""

import os
import subprocess
import sys
from pathlib import Path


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
