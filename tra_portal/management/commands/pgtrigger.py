from typing import Any

from pgtrigger.management.commands import pgtrigger

from tra_portal.database.triggers import enable_all, guard_against_truncate
from tra_portal.management.destruction import audit_command, refuse_unless_meant


class Command(pgtrigger.Command):
    """django-pgtrigger's command, audited. Taking triggers off is refused on a real market unless it is meant."""

    def handle(self, *args: Any, method: Any, **options: Any) -> None:
        verb = method.__name__
        trigger_uris = options.get("uris")
        if verb in ("disable", "uninstall", "prune"):
            refuse_unless_meant("let the market's history be changed or deleted")
        super().handle(*args, method=method, **options)
        if verb in ("enable", "install") and not trigger_uris:
            guard_against_truncate()
            enable_all()
        if verb != "ls":
            audit_command("pgtrigger", f"Ran pgtrigger {verb} on {', '.join(trigger_uris or ['all triggers'])}")
