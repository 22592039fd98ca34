import os
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from tra_portal.runner.data_dir import DEFAULT, DataDir
from tra_portal.runner.stack import LOOPBACK, migrated_stack


class Command(BaseCommand):
    help = "Run the web server, worker and scheduler, on embedded PostgreSQL and Redis unless their URLs are set."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes any free port")
        parser.add_argument("--host", default=LOOPBACK, help=f"IPv4 address to listen on; default: {LOOPBACK}")
        parser.add_argument("--data-dir", help=f"default: $TRA_DATA_DIR, or ./{DEFAULT}")

    def handle(self, *, port: int, host: str, data_dir: str | None, **options: Any) -> None:
        folder = DataDir.choose(data_dir)
        with migrated_stack(folder, host=host, port=port, sandbox=False) as stack:
            stack.start_portal()
            stack.console.print(f"TRA Portal is serving at {stack.url}", style="bold")
            outside = "DATABASE_URL=... " if "DATABASE_URL" in os.environ else ""
            stack.console.print(
                f"To add an operator: {outside}TRA_DATA_DIR={folder.path} tra-portal create_operator NAME"
            )
            stack.console.print("Ctrl-C stops everything.")
            stack.supervise()
