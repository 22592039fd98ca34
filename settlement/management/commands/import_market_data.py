from argparse import ArgumentParser
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from rich.console import Console
from rich.progress import Progress

from settlement.actions.market_data import import_market_data
from settlement.management.arguments import add_file_arguments, files_in
from tra_portal.actors import COMMAND_LINE
from tra_portal.tables import read_file


class Command(BaseCommand):
    """Import market data files from the command line, with a progress bar on a terminal."""

    help = "Load price, schedule and capability files, all or nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--accept-pre-dispatch", action="store_true", help="settle on pre-dispatch prices")
        parser.add_argument("--apply-again", action="store_true", help="restore the values of a file imported before")

    def handle(
        self, *, files: list[Path], delivery_date: date | None, accept_pre_dispatch: bool, **options: Any
    ) -> None:
        paths = files_in(files)
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
            read_task, store_task = (progress.add_task(name, total=len(paths)) for name in ("Reading", "Storing"))

            def contents() -> Iterator[tuple[str, bytes]]:
                for path in paths:
                    yield path.name, read_file(path)
                    progress.advance(read_task)

            outcomes = import_market_data(
                actor=COMMAND_LINE,
                files=contents(),
                delivery_date=delivery_date,
                accept_pre_dispatch=accept_pre_dispatch,
                apply_again=options["apply_again"],
                report=lambda: progress.advance(store_task),
            )
        self.stdout.write("\n".join(map(str, outcomes)))
