"""Making and restoring backups. One holds every bid, so only someone who holds the database can do either."""

from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DataError, IntegrityError, connection, transaction

from tra_portal import clock
from tra_portal.actions import schema
from tra_portal.actors import COMMAND_LINE
from tra_portal.database import copying, locks
from tra_portal.database.backup_files import Backup, Manifest, writing_backup
from tra_portal.database.copying import refuse_unless_empty
from tra_portal.database.new_schema import create_schema
from tra_portal.database.schema import applied_migrations, known_migrations, migrate_only
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Refusal, quoted
from tra_portal.runner.data_dir import cannot_run
from tra_portal.signing import keyring
from tra_portal.tables.files import read_file
from tra_portal.tables.grid import unreadable

SESSIONS = "django_session"  # Left out, since each would sign a reader of the file in.


def back_up(path: Path) -> int:
    """Write the market as at one instant to a backup file, while it goes on running. Gives the number of rows."""
    applied = applied_migrations()
    migrations = known_migrations()
    if applied != set(migrations):
        raise cannot_run("The database is not at this release's schema. Back it up with the release that last ran it.")
    with writing_backup(path) as backup, transaction.atomic():
        connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        taken_at = clock.now().isoformat(timespec="seconds")
        row_count = 0
        columns = {table: names for table, names in copying.model_columns().items() if table != SESSIONS}
        for table, names in columns.items():
            with backup.table(table) as file:
                row_count += copying.copy_out(table, names, file)
        manifest = Manifest(taken_at, settings.SANDBOX, _current_key_id(), migrations, columns, copying.last_values())
        backup.describe(manifest)
    if not copying.is_read_only():
        audit(COMMAND_LINE, "back_up", f"Made a backup of the market as at {taken_at}")
    return row_count


def restore(backup: Backup, *, signing_keys: Path | None) -> int:
    """Restore a backup into an empty database, whole or not at all. Gives the number of rows.

    The schema is built as it was, filled, and then migrated, so a backup opens in every later release.
    """
    manifest = backup.manifest
    assert manifest.is_sandbox == settings.SANDBOX
    if unknown := set(manifest.migrations) - set(known_migrations()):
        cause = f"is of a later release, with the migration {quoted(min(unknown))}. Upgrade, and try again."
        raise unreadable(backup.name, cause)
    with locks.holding(schema.LOCK):
        refuse_unless_empty()
        pem = _keys_to_install(manifest, signing_keys)
        with transaction.atomic():
            row_count = _load_tables(backup)
            if pem:
                keyring.install(pem)
        schema.migrate()
    audit(COMMAND_LINE, "restore", f"Restored the market as at {manifest.taken_at}")
    return row_count


def _load_tables(backup: Backup) -> int:
    """Build the schema that a backup was made with, and fill its tables. Gives the number of rows."""
    columns = backup.manifest.columns
    try:
        if set(backup.manifest.migrations) == set(known_migrations()):
            create_schema()  # It is quicker than the migrations.
            connection.check_constraints()  # PostgreSQL will not alter a table that has checks pending.
        else:
            migrate_only(backup.manifest.migrations)
        schema_columns = {table: set(names) for table, names in copying.all_columns().items()}
        for table in (SESSIONS, "django_migrations", settings.CACHES["default"]["LOCATION"]):
            schema_columns.pop(str(table), None)
        if not schema_columns or schema_columns != {table: set(names) for table, names in columns.items()}:
            raise unreadable(backup.name, "is damaged: its tables are not those that its migrations make.")
        with copying.refilling(columns):
            row_count = sum(copying.copy_in(table, names, backup.table(table)) for table, names in columns.items())
        copying.set_last_values(backup.manifest.sequences)
    except (DataError, IntegrityError) as fault:
        raise unreadable(backup.name, f"is damaged: {str(fault).splitlines()[0]}") from fault
    return row_count


def _current_key_id() -> str:
    """Give the signing key's id, or "" if it cannot be read: a lost key is no reason to go without a backup."""
    with suppress(keyring.NoSigningKey):
        return next(iter(keyring.keyring().public))
    return ""


def _keys_to_install(manifest: Manifest, given: Path | None) -> bytes | None:
    """Check the signing keys against the backup, and give the PEM to install, or None if there is none to install.

    Keys that are already in place are checked too, and never replaced.
    """
    in_place = Path(settings.SIGNING_KEYS) if keyring.exists() else None
    if not (path := given or in_place):
        return None
    pem = read_file(path)
    try:
        public_keys = keyring.parse(pem).public
    except Refusal as fault:
        raise unreadable(str(path), "is not a file of signing keys, which starts with a private key.") from fault
    if manifest.signing_key_id not in ("", *public_keys):
        key = quoted(manifest.signing_key_id)
        raise unreadable(str(path), f"does not have the backup's key, {key}. It is older, or another market's.")
    if in_place and read_file(in_place) != pem:
        raise cannot_run(f"{in_place} holds other signing keys. Move it away, and try again.")
    return None if in_place else pem
