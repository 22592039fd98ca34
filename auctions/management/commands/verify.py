"""The `verify` command, which checks saved receipts, seals and audit bundles."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from auctions.formats.proofs import verify_files
from tra_portal.signing.key_files import read_public_keys


class Command(BaseCommand):
    help = "Check receipts, seals and audit bundles, and whether each bid was in its round's seal. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
        parser.add_argument(
            "--key", type=Path, action="append", required=True, metavar="PEM", help="saved from /api/v1/signing-key/"
        )

    def handle(self, *, files: list[Path], key: list[Path], **options: Any) -> None:
        findings = list(verify_files(files, read_public_keys(key)))
        for finding in findings:
            self.stdout.write(f"{'OK    ' if finding.is_good else 'FAILED'} {finding.text}")
        if failed := sum(not finding.is_good for finding in findings):
            raise CommandError(f"{failed} of {len(findings)} checks failed.")
