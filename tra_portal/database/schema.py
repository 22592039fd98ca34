"""Which migrations there are and which are applied, and building an earlier release's schema."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor

from tra_portal.database.quick_migration import remaking_only_changed_models


def known_migrations() -> list[str]:
    """List this release's migrations as app.name, in the order in which they apply."""
    return list(map(str, migrations_in_order(MigrationExecutor(connection))))


def applied_migrations() -> set[str]:
    """Give the migrations that the database has had, as app.name."""
    return {f"{app}.{name}" for app, name in MigrationExecutor(connection).loader.applied_migrations}


def migrate_only(names: Collection[str]) -> None:
    """Build an earlier release's schema in an empty database, by applying only the named migrations.

    It runs in the caller's transaction.
    """
    # PostgreSQL will not alter a table that has checks pending from an earlier migration.
    executor = MigrationExecutor(connection, lambda *_: connection.check_constraints())
    plan = [(migration, False) for migration in migrations_in_order(executor) if str(migration) in names]
    with remaking_only_changed_models():
        executor.migrate([], plan=plan)


def migrations_in_order(executor: MigrationExecutor) -> list[Migration]:
    """List this release's migrations in the order in which they apply."""
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    return [migration for migration, _ in plan]
