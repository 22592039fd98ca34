from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from settlement.management.arguments import files_in, parse_date
from takeover.actions.takeovers import take_over
from takeover.documents import totals_sections
from takeover.formats.source import MAX_FILES
from takeover.queries.checking import check_takeover
from tra_portal.actors import COMMAND_LINE
from tra_portal.command_line.terminal import text_table
from tra_portal.documents.document import Section, is_figure, shown
from tra_portal.rules.money import BadNumber, parse_cents
from tra_portal.rules.refusals import refuse_if_any
from tra_portal.tables import read_file
from tra_portal.tables.grid import unreadable
from tra_portal.tables.numbers import typed_number


class Command(BaseCommand):
    """Check a running market's tables and, unless it is a dry run, load them. Either way, print the totals."""

    help = "Load a market that is already running, once, all or nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, metavar="SOURCE", help="a workbook, or a folder of tables")
        parser.add_argument(
            "--from",
            dest="cut_over_date",
            type=parse_date,
            required=True,
            metavar="YYYY-MM-01",
            help="the first trading day that this portal settles",
        )
        parser.add_argument(
            "--funds",
            type=_parse_cents,
            required=True,
            metavar="AMOUNT",
            help="the TR clearing account's balance, in dollars",
        )
        parser.add_argument("--dry-run", action="store_true", help="list every fault and the totals, and load nothing")

    def handle(self, *, source: Path, cut_over_date: date, funds: int, dry_run: bool, **options: Any) -> None:
        paths = files_in([source])
        if len(paths) > MAX_FILES:
            raise unreadable(str(source), f"holds more than {MAX_FILES} files.")
        files = [(path.name, read_file(path)) for path in paths]
        if dry_run:
            market = check_takeover(files, cut_over_date=cut_over_date, funds_cents=funds)
        else:
            market = take_over(actor=COMMAND_LINE, files=files, cut_over_date=cut_over_date, funds_cents=funds)
        self.stdout.write("\n\n".join(map(_as_text, totals_sections(market))))
        for warning in market.warnings:
            self.stderr.write(f"Warning: {warning}")
        refuse_if_any(market.faults)
        if dry_run:
            self.stdout.write("\nNo fault was found, and nothing was loaded.")
        else:
            self.stdout.write(
                f"\nLoaded, from {cut_over_date}. Nobody is mailed until you invite the users, in the admin."
            )


def _as_text(section: Section) -> str:
    rows = list(section.rows)
    if section.total:
        label, amount = section.total
        rows.append([label, *[None] * (len(section.headings) - 2), amount])
    figures = [index for index, column in enumerate(zip(*rows, strict=True)) if any(map(is_figure, column))]
    text_columns = min(figures, default=len(section.headings))
    table = text_table(section.headings, [list(map(shown, row)) for row in rows], text_columns=text_columns)
    return f"{section.title}\n{table}"


def _parse_cents(text: str) -> int:
    try:
        return parse_cents(typed_number(text))
    except BadNumber as fault:
        raise ArgumentTypeError(f"the amount {fault}") from fault
