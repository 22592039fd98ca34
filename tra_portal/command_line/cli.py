"""`tra-portal` and `manage.py`: finds the market that a command is for, then hands over to Django."""

import gc
import os
import sys
from contextlib import ExitStack
from io import TextIOWrapper

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class
from django.db import OperationalError, ProgrammingError
from django.utils.log import configure_logging
from psycopg.errors import UndefinedColumn, UndefinedTable

from tra_portal.command_line.usage import help_text, version_text
from tra_portal.rules.refusals import Refusal
from tra_portal.runner.data_dir import DataDir, InUse, cannot_run
from tra_portal.runner.garbage import collect_seldom
from tra_portal.runner.servers import ADDRESSES, holds_sandbox, outside_urls, running_servers
from tra_portal.runner.stack import market_environment

RUNNERS = {"serve", "demo"}
# These need no database, or start their own.
STANDALONE = {
    *RUNNERS,
    *["clear", "value", "verify", "read_bank_statement", "guarantee"],
    *["check", "makemigrations", "spectacular", "help", "version"],
}
# These may be the first thing ever run on a data folder.
FOUNDING = {"migrate", "prepare", "create_operator", "restore", "take_over"}


def main() -> None:
    """Print the help or the version, or run the command that the arguments name."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tra_portal.settings"
    collect_seldom()
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may hold letters that the terminal's locale lacks.
    arguments = sys.argv[1:] or ["help"]
    if arguments in (["help"], ["--help"], ["-h"]):
        sys.stdout.write(help_text())
    elif arguments == ["version"] or "--version" in arguments:
        sys.stdout.write(version_text())
    else:
        _run_command(arguments)
        gc.freeze()  # Or Python would search all that Django has made for garbage, just before it exits.


def _run_command(arguments: list[str]) -> None:
    """Run a command, and turn any refusal into one message and a non-zero exit."""
    try:
        with ExitStack() as exits:
            if not (arguments[0] in STANDALONE or {"--help", "-h"} & set(arguments)):
                _find_market(arguments[0], exits)
            _execute(arguments)
    except Refusal as refusal:
        sys.exit(str(refusal))
    except OperationalError as fault:
        sys.exit(f"Cannot use the database: {str(fault).splitlines()[0]}")
    except ProgrammingError as fault:
        if not isinstance(fault.__cause__, UndefinedTable | UndefinedColumn):
            raise
        sys.exit(
            "The database is empty, or is an earlier release's. Run `restore` to fill it, or `serve` to migrate it."
        )
    except ImproperlyConfigured as fault:
        if "DATABASE_URL" in os.environ or arguments[0] in STANDALONE:
            sys.exit(f"A setting is wrong: {fault}")
        sys.exit(f"There is no market in {DataDir.choose().path}. Set TRA_DATA_DIR to its folder, or DATABASE_URL.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def _execute(arguments: list[str]) -> None:
    """Have Django run a command. `serve` and `demo` skip loading the apps, so they can import no model."""
    line = ["tra-portal", *arguments]
    if arguments[0] in RUNNERS:
        configure_logging(settings.LOGGING_CONFIG, settings.LOGGING)
        load_command_class("tra_portal", arguments[0]).run_from_argv(line)
    else:
        execute_from_command_line(line)


def _find_market(command: str, exits: ExitStack) -> None:
    """Point the environment at the market that a command is for.

    It uses the data folder's servers if they are running, and otherwise runs them for as long as the command takes.
    """
    data_dir = DataDir.choose()
    urls = outside_urls()
    if "DATABASE_URL" not in urls:
        if not data_dir.postgres.exists() and command not in FOUNDING:
            return
        try:
            urls = exits.enter_context(running_servers(data_dir)).urls
        except InUse:
            urls = data_dir.read(ADDRESSES).get("urls", {}) | urls
        if "DATABASE_URL" not in urls:
            raise cannot_run(f"The portal on {data_dir.path} is still starting, or uses a DATABASE_URL not set here.")
    if not os.environ.get("TRA_SECRET_KEY"):
        data_dir.create()
    sandbox = holds_sandbox(urls["DATABASE_URL"])
    if sandbox is None:
        sandbox = os.environ.get("TRA_SANDBOX") == "1"
    os.environ.update(market_environment(data_dir, urls, sandbox=sandbox))
    # Django's connection has to end before the server does.
    exits.callback(_close_connections)


def _close_connections() -> None:
    from django.db import connections

    connections.close_all()
