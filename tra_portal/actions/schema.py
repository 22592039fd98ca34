from django.core.management import call_command

from tra_portal.database import locks, new_schema
from tra_portal.database.quick_migration import remaking_only_changed_models

LOCK = "schema"


def migrate() -> None:
    """Make a new database's schema, or apply any migrations that it lacks. Machines that start together take turns."""
    with locks.holding(LOCK):
        if new_schema.is_new():
            new_schema.create_schema()
        else:
            with remaking_only_changed_models():
                call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
