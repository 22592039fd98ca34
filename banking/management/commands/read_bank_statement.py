import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from banking.formats import read_statements
from banking.rules.statements import Stated
from tra_portal.command_line.terminal import text_table
from tra_portal.rules.money import decimal_or_none, decimal_string
from tra_portal.tables import read_file

NOT_GIVEN = "not given"


class Command(BaseCommand):
    """Print the statements in a file, without a database."""

    help = "Show a camt, BAI2 or CSV statement of any account. Needs no database. Exits 1 if it does not add up."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, *, file: Path, as_json: bool, **options: Any) -> None:
        contents = read_statements(file.name, read_file(file))
        for warning in contents.warnings:
            self.stderr.write(warning)
        if as_json:
            self.stdout.write(json.dumps({"statements": list(map(_as_data, contents.statements))}, indent=1))
        else:
            self.stdout.write("\n\n".join(map(_as_text, contents.statements)))


def _as_data(statement: Stated) -> dict[str, Any]:
    return {
        "account": statement.account,
        "currency": statement.currency,
        "opening": decimal_or_none(statement.opening_cents),
        "closing": decimal_or_none(statement.closing_cents),
        "entries": [
            {"date": entry.date.isoformat(), "amount": decimal_string(entry.cents), "text": entry.text or None}
            for entry in statement.entries
        ],
    }


def _as_text(statement: Stated) -> str:
    rows = [
        ["", "Opening balance", decimal_or_none(statement.opening_cents) or NOT_GIVEN],
        *([str(entry.date), entry.text[:70], decimal_string(entry.cents)] for entry in statement.entries),
        ["", "Closing balance", decimal_or_none(statement.closing_cents) or NOT_GIVEN],
    ]
    lines = [
        f"Account: {statement.account or NOT_GIVEN}. Currency: {statement.currency or NOT_GIVEN}.",
        text_table(["Date", "Text", "Amount"], rows, text_columns=2),
    ]
    if statement.pending:
        lines.append(f"Pending entries, which are left out: {len(statement.pending):,}.")
    return "\n".join(lines)
