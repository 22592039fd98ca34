"""Runs a command that the runner holds: it loads at once, and works only after a line on standard input.

A command that would import more while it works can do that first, in a method `load_ahead`.
"""

import os
import sys

import django
from django.core.management import get_commands, load_command_class

from tra_portal.command_line import cli
from tra_portal.runner.garbage import collect_seldom


def main() -> None:
    """Load the command that the arguments name, and run it when told. If standard input ends first, exit with 1."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tra_portal.settings"
    collect_seldom()
    django.setup()
    name = sys.argv[1]
    command = load_command_class(get_commands()[name], name)
    if load_ahead := getattr(command, "load_ahead", None):
        load_ahead()
    if not sys.stdin.readline():
        sys.exit(1)
    cli.main()


if __name__ == "__main__":
    main()
