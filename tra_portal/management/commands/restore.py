import os
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from tra_portal.actions.backups import restore
from tra_portal.database.backup_files import reading_backup
from tra_portal.database.copying import refuse_unless_empty
from tra_portal.signing import keyring


class Command(BaseCommand):
    help = "Fill an empty database, or a new data folder, from a backup made by this release or an earlier one."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--signing-keys", type=Path, metavar="PEM", help="the copy of the market's signing keys")

    def handle(self, *, file: Path, signing_keys: Path | None, **options: Any) -> None:
        with reading_backup(file) as backup:
            refuse_unless_empty()
            is_sandbox = backup.manifest.is_sandbox
            if is_sandbox != settings.SANDBOX:
                # A sandbox has an app of its own, and Django's apps are fixed once it has started.
                same_command = [sys.executable, "-P", "-m", "tra_portal", *sys.argv[1:]]
                sys.exit(subprocess.call(same_command, env=os.environ | {"TRA_SANDBOX": str(int(is_sandbox))}))
            row_count = restore(backup, signing_keys=signing_keys)
        self.stdout.write(f"Restored {row_count:,} rows: the market as at {backup.manifest.taken_at}.")
        if not keyring.exists():
            self.stdout.write(f"It will not start until its signing keys are at {settings.SIGNING_KEYS}.")
        self.stdout.write(f"Run `tra-portal check_books`, and then `tra-portal {'demo' if is_sandbox else 'serve'}`.")
