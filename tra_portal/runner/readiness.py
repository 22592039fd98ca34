"""What must hold before a web or worker process starts, however it was launched."""

from contextlib import suppress

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, connection

from tra_portal.database.triggers import describe_faults, trigger_faults
from tra_portal.rules.refusals import Refusal
from tra_portal.runner.data_dir import cannot_run
from tra_portal.signing.keyring import keyring

MIN_SECRET_LENGTH = 50


def refuse_unsafe_start() -> None:
    """Refuse to start a real market with a short secret key, without signing keys, or on a sandbox's database."""
    if settings.SANDBOX:
        return
    secret = ""
    with suppress(ImproperlyConfigured):  # Django's answer to an empty one.
        secret = settings.SECRET_KEY
    if len(secret) < MIN_SECRET_LENGTH:
        raise cannot_run(f"TRA_SECRET_KEY must be set, to {MIN_SECRET_LENGTH} random characters or more.")
    keyring()
    with suppress(OperationalError):  # A process that restarts while the database is unavailable has to wait for it.
        if "sandbox_clock" in connection.introspection.table_names():
            raise cannot_run("This database is a sandbox, with sample logins. A real market needs another.")
    connection.close()


def exit_if_unsafe() -> None:
    """Exit the process with the reason, if `refuse_unsafe_start` refuses."""
    try:
        refuse_unsafe_start()
    except Refusal as refusal:
        raise SystemExit(str(refusal)) from None


def refuse_faulty_triggers() -> None:
    """Refuse to start if any trigger is missing, changed or switched off."""
    if faults := trigger_faults():
        raise cannot_run(f"The market's history is not protected. {describe_faults(faults)}")
