from typing import Any

from django.core.management import BaseCommand

from sandbox.actions.clock import resume_clock


class Command(BaseCommand):
    help = "Have a stopped sandbox's clock carry on from where it stood. `demo` runs this."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        resume_clock()
