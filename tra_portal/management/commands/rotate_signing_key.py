from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from tra_portal.actions.signing import rotate_signing_key
from tra_portal.actors import COMMAND_LINE
from tra_portal.signing.key_files import read_public_keys


class Command(BaseCommand):
    help = "Sign with a new key from now on. What earlier keys signed still verifies."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        text = "earlier public keys to go on publishing, after the key file was lost"
        parser.add_argument("--keep", type=Path, action="append", default=[], metavar="PEM", help=text)

    def handle(self, *, keep: list[Path], **options: Any) -> None:
        key_id = rotate_signing_key(actor=COMMAND_LINE, also_trusted=read_public_keys(keep))
        self.stdout.write(f"The signing key is now {key_id}.")
