"""The `clear` command, which clears a book of bids from files."""

import json
from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from auctions.formats.books import read_book
from auctions.rules.clearing import Outcome, clear_path
from auctions.rules.invariants import violations
from tra_portal.command_line.terminal import text_table
from tra_portal.rules.money import decimal_or_none, dollars


class Command(BaseCommand):
    help = "Clear a book of bids by Appendix 8.1. Takes CSV, TSV or xlsx, and needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "bids", type=Path, help="participant,path,price,quantity,submitted_at; a row per lamination"
        )
        parser.add_argument("offers", type=Path, help="path,offered_mw")
        parser.add_argument("--json", action="store_true", dest="as_json", help="print JSON instead of tables")

    def handle(self, *, bids: Path, offers: Path, as_json: bool, **options: Any) -> None:
        book = read_book(bids, offers)
        for warning in book.warnings:
            self.stderr.write(warning)
        outcomes = {path: clear_path(mw, book.bids[path]) for path, mw in book.offers_mw.items()}
        for path, outcome in outcomes.items():
            if faults := violations(book.offers_mw[path], book.bids[path], outcome):
                raise CommandError(f"The result on {path} failed its check: {'; '.join(faults)}.")
        self.stdout.write(_as_json(outcomes) if as_json else _as_tables(outcomes))


def _winners(outcome: Outcome) -> dict[str, int]:
    """Give the MW of each bidder who won any, in the order of their names."""
    return {bidder: mw for bidder, mw in sorted(outcome.awards_mw.items()) if mw}


def _as_json(outcomes: Mapping[str, Outcome]) -> str:
    paths = [
        {
            "path": path,
            "offered_mw": outcome.offered_mw,
            "sold_mw": outcome.sold_mw,
            "price": decimal_or_none(outcome.price_cents),
            "awards": _winners(outcome),
        }
        for path, outcome in outcomes.items()
    ]
    return json.dumps({"paths": paths}, indent=2)


def _as_tables(outcomes: Mapping[str, Outcome]) -> str:
    results = [
        (
            path,
            f"{outcome.offered_mw:,}",
            f"{outcome.sold_mw:,}",
            dollars(outcome.price_cents) if outcome.price_cents else "none",
        )
        for path, outcome in outcomes.items()
    ]
    awards = [
        (path, bidder, f"{mw:,}", dollars(outcome.cost_cents(mw)))
        for path, outcome in outcomes.items()
        for bidder, mw in _winners(outcome).items()
    ]
    return "\n\n".join(
        [
            text_table(["Path", "Offered MW", "Sold MW", "Price ($/MW)"], results),
            text_table(["Path", "Winner", "MW", "Pays"], awards, text_columns=2) if awards else "Nothing was sold.",
        ]
    )
