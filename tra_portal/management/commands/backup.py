from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from tra_portal.actions.backups import back_up


class Command(BaseCommand):
    help = "Write the whole market, as at one instant, to a new file. The portal may be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="such as market-2026-07-08.zip")

    def handle(self, *, file: Path, **options: Any) -> None:
        row_count = back_up(file)
        self.stdout.write(f"Wrote {row_count:,} rows to {file}. It holds every bid, so guard it like the database.")
        self.stdout.write(f"The signing keys are not in it. Keep a copy of {settings.SIGNING_KEYS} somewhere else.")
