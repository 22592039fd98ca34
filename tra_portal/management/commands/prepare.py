from typing import Any

from django.core.management import BaseCommand

from tra_portal.actions.schema import migrate
from tra_portal.actions.signing import ensure_signing_key
from tra_portal.documents.stored import forget_all
from tra_portal.runner.garbage import collect_seldom
from tra_portal.runner.readiness import refuse_faulty_triggers, refuse_unsafe_start


class Command(BaseCommand):
    help = "Migrate, make a new market's signing key, and check that it is safe to start. `serve` runs this."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        collect_seldom()  # Migrating makes thousands of classes.
        migrate()
        refuse_faulty_triggers()
        ensure_signing_key()
        refuse_unsafe_start()
        forget_all()
