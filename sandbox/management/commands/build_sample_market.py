from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from rich.progress import Progress

from sandbox.actions.bank import open_the_bank
from sandbox.actions.clock import set_rivals
from sandbox.models import Clock
from sandbox.sample import build_market, issue_logins
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.garbage import collect_seldom

LOGINS = "logins.json"


class Command(BaseCommand):
    """Builds the sample market once, and writes its logins to the data folder."""

    help = "Build the sandbox's sample market and its logins, unless they are there. `demo` runs this."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-rivals", action="store_true", help="no simulated rival bids from now on")

    def handle(self, *, no_rivals: bool, **options: Any) -> None:
        collect_seldom()
        folder = DataDir(settings.DATA_DIR)
        if Clock.objects.exists():
            set_rivals(bid=not no_rivals)
        else:
            folder.remove(LOGINS)
            with Progress() as progress:
                task = progress.add_task("Building the sample market", total=1)
                build_market(rivals=not no_rivals, report=lambda done: progress.update(task, completed=done))
        logins = folder.read(LOGINS) or issue_logins()
        folder.write(LOGINS, logins | {"bank_account": open_the_bank().account_number})
