"""Which migrations there are and which are applied, and building an earlier release's schema."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor


def known_migrations() -> list[str]:
    return list(map(str, _in_order(MigrationExecutor(connection))))


def applied_migrations() -> set[str]:
    return {f"{app}.{name}" for app, name in MigrationExecutor(connection).loader.applied_migrations}


def migrate_only(names: Collection[str]) -> None:
    """Builds an earlier release's schema, inside the caller's transaction."""
    # PostgreSQL will not alter a table that has checks pending from an earlier migration.
    executor = MigrationExecutor(connection, lambda *_: connection.check_constraints())
    executor.migrate([], plan=[(each, False) for each in _in_order(executor) if str(each) in names])


def _in_order(executor: MigrationExecutor) -> list[Migration]:
    return [each for each, _ in executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)]
