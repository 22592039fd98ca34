import json
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from guarantees.formats import as_data, read_transactions
from guarantees.rules import FORMULAS, INPUTS, WHICH_RULE, Settled, settle, totals
from tra_portal.command_line.terminal import text_table
from tra_portal.rules.money import decimal_string
from tra_portal.tables import read_file

_BY_HOUR = {"total_before": "Before", "total": "After", "overpayment": "Overpaid"}


class Command(BaseCommand):
    """Settle a table of imports under the offer guarantee, without a database."""

    help = f"Settle imports under the day-ahead offer guarantee. Needs no database. {WHICH_RULE}"
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help=f"a row for each hour, with {', '.join(INPUTS)}")
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, *, file: Path, as_json: bool, **options: Any) -> None:
        transactions = read_transactions(file.name, read_file(file))
        for warning in transactions.warnings:
            self.stderr.write(warning)
        rows = list(map(settle, transactions))
        self.stdout.write(json.dumps(as_data(rows), indent=1) if as_json else _as_text(rows))


def _as_text(rows: Sequence[Settled]) -> str:
    sums = totals(rows)
    amounts = [[label, formula, decimal_string(sums[name])] for name, (label, formula) in FORMULAS.items()]
    hours = [
        [_name_of(row) or str(number), *(decimal_string(row.cents[name]) for name in _BY_HOUR)]
        for number, row in enumerate(rows, start=1)
    ]
    return "\n\n".join(
        [
            text_table(["Row", *_BY_HOUR.values()], hours),
            text_table(["In all", "Formula", "Dollars"], amounts, text_columns=2),
            "; ".join(f"{figure.symbol}: {name}" for name, figure in INPUTS.items()),
            WHICH_RULE,
        ]
    )


def _name_of(row: Settled) -> str:
    """Join a row's labels, less anything that a terminal would act on."""
    return "".join(filter(str.isprintable, " ".join(row.transaction.labels.values())))
