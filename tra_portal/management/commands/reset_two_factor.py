from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from tra_portal.actions.users import reset_two_factor
from tra_portal.actors import COMMAND_LINE
from tra_portal.models import User
from tra_portal.rules.refusals import quoted


class Command(BaseCommand):
    help = "Take two-factor sign-in off a user who has lost both their app and their recovery codes."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **options: Any) -> None:
        if (user := User.objects.filter(username=username).first()) is None:
            raise CommandError(f"There is no user {quoted(username)}.")
        reset_two_factor(actor=COMMAND_LINE, user=user)
        self.stdout.write(f"{username} can sign in with their password, and set it up again.")
