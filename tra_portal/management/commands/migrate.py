from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from tra_portal.database.triggers import guard_against_truncate
from tra_portal.management.destruction import audit_command, refuse_unless_meant


class Command(migrate.Command):
    """Django's `migrate`, which also guards new tables. Going backwards is refused on a real market unless meant."""

    def handle(self, *args: Any, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        app = options["app_label"]
        target = options["migration_name"]
        if target and not only_looks and _goes_backwards(app, target):
            refuse_unless_meant("undo migrations, which drops tables or columns with all that they hold")
            audit_command("migrate", f"Began to migrate {app} back to {target}")
        super().handle(*args, **options)
        if not only_looks:
            guard_against_truncate()


def _goes_backwards(app: str, target: str) -> bool:
    """Say whether migrating an app to `target` would undo any migration."""
    executor = MigrationExecutor(connection)
    names = [name for label, name in executor.loader.graph.nodes if label == app and name.startswith(target)]
    if target != "zero" and len(names) != 1:
        return False  # Django says what is wrong with it.
    plan = executor.migration_plan([(app, None if target == "zero" else names[0])])
    return any(is_backwards for _, is_backwards in plan)
