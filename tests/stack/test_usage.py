"""The command line's version and help."""

import re
import tomllib
from pathlib import Path

import pytest
from django.conf import settings
from django.core.management import get_commands

from tests.support.portal import run

DJANGOS_OWN = {"createsuperuser", "dumpdata", "flush", "loaddata", "migrate", "pgtrigger"}


@pytest.mark.parametrize("arguments", [["--version"], ["version"], ["serve", "--version"]])
def test_the_version_is_the_packages(arguments):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert run(*arguments).stdout == f"tra-portal {project['version']}\n"


@pytest.mark.parametrize("arguments", [[], ["--help"], ["help"]])
def test_help_lists_each_of_the_portals_commands_even_with_a_wrong_setting(arguments):
    listed = set(re.findall(r"^  (\w+)", run(*arguments, DATABASE_URL="nonsense").stdout, re.MULTILINE))
    ours = {name for name, app in get_commands().items() if app in settings.PORTAL_APPS and app != "sandbox"}
    assert listed == ours - DJANGOS_OWN | {"shell"}
