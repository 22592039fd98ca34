import os
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from tra_portal.runner.data_dir import DEFAULT, DataDir, cannot_run
from tra_portal.runner.stack import LOOPBACK, PARTS, migrated_stack

SHARED_SETTINGS = ("DATABASE_URL", "REDIS_URL", "TRA_SECRET_KEY", "TRA_SIGNING_KEYS", "TRA_PUBLIC_URL")


class Command(BaseCommand):
    help = "Run the web server, worker and scheduler, on embedded PostgreSQL and Redis unless their URLs are set."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes any free port")
        parser.add_argument("--host", default=LOOPBACK, help=f"IPv4 address to listen on; default: {LOOPBACK}")
        parser.add_argument("--data-dir", help=f"default: $TRA_DATA_DIR, or ./{DEFAULT}")
        parser.add_argument(
            "--only", action="append", choices=PARTS, help="for one of several machines; repeat it for two parts"
        )

    def handle(self, *, port: int, host: str, data_dir: str | None, only: list[str] | None, **options: Any) -> None:
        folder = DataDir.choose(data_dir)
        parts = only or PARTS
        is_embedded = folder.postgres.exists() and not os.environ.get("DATABASE_URL")
        if only and not is_embedded and (unset := [name for name in SHARED_SETTINGS if not os.environ.get(name)]):
            raise cannot_run(f"With --only, every machine needs the same {', '.join(unset)}. Set them, and try again.")
        with migrated_stack(folder, host=host, port=port if "web" in parts else 0, sandbox=False) as stack:
            stack.start_portal(parts)
            if "web" in parts:
                local_address = f", by way of http://{host}:{stack.port}" if "TRA_PUBLIC_URL" in os.environ else ""
                stack.console.print(f"TRA Portal is serving at {stack.url}{local_address}", style="bold")
            if only:
                stack.console.print(f"This machine runs: {', '.join(part for part in PARTS if part in only)}.")
            else:
                url_setting = "DATABASE_URL=... " if "DATABASE_URL" in os.environ else ""
                stack.console.print(
                    f"To add an operator: {url_setting}TRA_DATA_DIR={folder.path} tra-portal create_operator NAME"
                )
            stack.console.print("Ctrl-C stops everything.")
            stack.supervise()
