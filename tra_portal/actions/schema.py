from django.core.management import call_command

from tra_portal.database import locks

LOCK = "schema"


def migrate() -> None:
    """Apply any migrations that the database lacks. Machines that start together take turns."""
    with locks.holding(LOCK):
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
