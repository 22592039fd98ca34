import os
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError

from tra_portal.actions.schema import migrate
from tra_portal.actions.users import create_operator
from tra_portal.actors import COMMAND_LINE
from tra_portal.rules.roles import OPERATOR_ROLES


class Command(BaseCommand):
    help = "Add an operator. The password is asked for, or taken from TRA_OPERATOR_PASSWORD."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--email", default="", help="where alerts are sent")
        parser.add_argument(
            "--role",
            dest="roles",
            action="append",
            choices=[role.value for role in OPERATOR_ROLES],
            help="repeat it for several; default: all",
        )

    def handle(self, *, username: str, email: str, roles: list[str] | None, **options: Any) -> None:
        password = os.environ.get("TRA_OPERATOR_PASSWORD") or _ask_for_password()
        migrate()  # This may come before the first `serve`.
        create_operator(
            actor=COMMAND_LINE, username=username, email=email, password=password, roles=roles or OPERATOR_ROLES
        )
        self.stdout.write(f"{username} can now sign in at /admin/.")


def _ask_for_password() -> str:
    if not sys.stdin.isatty():
        raise CommandError("There is no terminal to ask for a password. Set TRA_OPERATOR_PASSWORD.")
    password = getpass("Password: ")
    if password != getpass("The same again: "):
        raise CommandError("The two passwords differ.")
    return password
