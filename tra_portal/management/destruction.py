"""What stands between a real market and those of Django's commands that destroy records."""

from django.conf import settings
from django.db import connection

from tra_portal.actors import COMMAND_LINE
from tra_portal.fragments.audit import audit
from tra_portal.models import AuditEntry
from tra_portal.runner.data_dir import cannot_run


def refuse_unless_meant(harm: str) -> None:
    """Refuse a destructive command on a real market, unless TRA_ALLOW_DESTRUCTION is set.

    In the message, `harm` follows "This would".
    """
    if not (settings.SANDBOX or settings.ALLOW_DESTRUCTION):
        raise cannot_run(
            f"This would {harm}, and this is a real market. Nothing was changed. If that is what you mean, make a "
            "backup, and run it again with TRA_ALLOW_DESTRUCTION=1."
        )


def audit_command(name: str, summary: str) -> None:
    """Put a command on the audit log, if there still is one."""
    if AuditEntry._meta.db_table in connection.introspection.table_names():
        audit(COMMAND_LINE, name, summary)
