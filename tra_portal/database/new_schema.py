"""Makes a new database's schema straight from the models, in half the time that replaying the migrations takes.

A test compares the definitions and the rows that the two ways give. The order of columns differs.
"""

from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, transaction
from django.db.migrations import RunPython, RunSQL
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from tra_portal.database.schema import migrations_in_order
from tra_portal.database.triggers import guard_against_truncate

# The migrations that give a new database what no model declares: functions, and first rows.
FOUNDING_MIGRATIONS = {"tra_portal.0002_clock_and_holidays", "auctions.0002_zones", "sandbox.0002_movable_clock"}


def is_new() -> bool:
    """Say whether the database has never had a migration."""
    return not MigrationRecorder(connection).has_table()


@transaction.atomic
def create_schema() -> None:
    """Give a new database all that the migrations would, and record them as applied."""
    migrations = migrations_in_order(MigrationExecutor(connection))
    founding = [
        (migration.app_label, operation)
        for migration in migrations
        if str(migration) in FOUNDING_MIGRATIONS
        for operation in migration.operations
    ]
    with connection.schema_editor() as editor:
        for app_label, operation in founding:  # First, since columns' defaults call the functions.
            if isinstance(operation, RunSQL):
                operation.database_forwards(app_label, editor, ProjectState(), ProjectState())
        for model in apps.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(model)
    with connection.schema_editor() as editor:
        for _, operation in founding:
            if isinstance(operation, RunPython):
                operation.code(apps, editor)  # type: ignore[arg-type]
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.migration_qs.bulk_create(
        recorder.Migration(app=migration.app_label, name=migration.name) for migration in migrations
    )
    emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
    guard_against_truncate()
