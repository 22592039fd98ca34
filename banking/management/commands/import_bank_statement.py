from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from banking.actions.statements import import_statements
from tra_portal.actors import COMMAND_LINE
from tra_portal.tables import read_file


class Command(BaseCommand):
    """Import the market's bank statements, and say what became of their lines."""

    help = "Load and match camt, BAI2 or CSV statements of the market's account, all or nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")

    def handle(self, *, files: list[Path], **options: Any) -> None:
        outcome = import_statements(actor=COMMAND_LINE, files=[(path.name, read_file(path)) for path in files])
        for warning in outcome.warnings:
            self.stderr.write(warning)
        self.stdout.write(outcome.summary)
