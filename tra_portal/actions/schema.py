from contextlib import nullcontext

from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from tra_portal.database import locks
from tra_portal.database.first_migration import remaking_only_changed_models

LOCK = "schema"


def migrate() -> None:
    """Apply any migrations that the database lacks. Machines that start together take turns."""
    with locks.holding(LOCK):
        is_new = not MigrationRecorder(connection).has_table()
        with remaking_only_changed_models() if is_new else nullcontext():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
