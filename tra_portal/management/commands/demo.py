from argparse import ArgumentParser
from functools import partial
from typing import Any

from django.core.management import BaseCommand
from rich import box
from rich.table import Table

from tra_portal.runner.data_dir import DEMO_DEFAULT, DataDir
from tra_portal.runner.stack import LOOPBACK, planned_stack


class Command(BaseCommand):
    help = "Run the portal as a sandbox, on a simulated market with a clock that can be moved forward."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes any free port")
        parser.add_argument("--data-dir", help=f"default: $TRA_DATA_DIR, or ./{DEMO_DEFAULT}")
        parser.add_argument("--no-rivals", action="store_true", help="no simulated rival bids from now on")

    def handle(self, *, port: int, data_dir: str | None, no_rivals: bool, **options: Any) -> None:
        folder = DataDir.choose(data_dir, default=DEMO_DEFAULT)
        with planned_stack(folder, host=LOOPBACK, port=port, sandbox=True) as stack:
            folder.remove("demo.json")  # Scripts wait for it, so it must not be there before the portal answers.
            stack.start_and_prepare()
            flags = ["--no-rivals"] if no_rivals else []
            build = partial(stack.manage, "Building the sample market", "build_sample_market", *flags)
            if folder.read("logins.json"):
                stack.manage("Resuming the sandbox's clock", "resume_sandbox")
            if stack.was_sandbox:
                build()  # On a market that exists, it turns the rivals on or off. That must come before the worker.
                stack.start_portal()
            else:
                stack.start_portal(meanwhile=build)
            logins = folder.read("logins.json")
            table = Table("Sign in as", "Username", "Password", box=box.SIMPLE_HEAD)
            for login in logins["participants"]:
                table.add_row(login["name"], login["username"], login["password"])
            for name, key in (("The operator", "operator"), ("A second operator, to approve", "second_operator")):
                table.add_row(name, logins[key]["username"], logins[key]["password"])
            stack.console.print(f"\nTRA Portal's sandbox is at {stack.url}", style="bold")
            stack.console.print(table)
            stack.console.print(f"API keys are in {folder.path / 'demo.json'}")
            stack.console.print(f"API docs are at {stack.url}/api/v1/docs/")
            stack.console.print("Ctrl-C stops everything, and the data is kept.")
            folder.write("demo.json", {"url": stack.url, **logins})
            stack.supervise()
