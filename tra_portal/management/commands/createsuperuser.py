from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.core.management import CommandError


class Command(createsuperuser.Command):
    """Points to `create_operator`. Django's own command cannot make an operator, who must have a role."""

    def handle(self, *args: Any, **options: Any) -> None:
        raise CommandError("The portal has operators, not superusers. Run `tra-portal create_operator NAME`.")
