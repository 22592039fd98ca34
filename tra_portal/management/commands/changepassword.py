from getpass import getuser
from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.db import transaction

from tra_portal.actions.users import record_password_change
from tra_portal.actors import COMMAND_LINE
from tra_portal.models import User


class Command(changepassword.Command):
    """Django's `changepassword`, with an audit entry and a mail to the user, as when an operator sets one."""

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> str | None:
        outcome = super().handle(*args, **options)
        record_password_change(actor=COMMAND_LINE, user=User.objects.get(username=options["username"] or getuser()))
        return outcome
