from typing import Any

from django.core.management import BaseCommand, call_command

from tra_portal.actions.signing import ensure_signing_key
from tra_portal.readiness import refuse_unsafe_start


class Command(BaseCommand):
    help = "Migrate, make a new market's signing key, and check that it is safe to start. `serve` runs this."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        ensure_signing_key()
        refuse_unsafe_start()
