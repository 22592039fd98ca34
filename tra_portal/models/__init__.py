from tra_portal.models.base import append_only, fixed
from tra_portal.models.health import Downtime, Pulse
from tra_portal.models.holidays import Holiday
from tra_portal.models.operator import OperatorDetails
from tra_portal.models.records import Alert, AuditEntry, IdempotencyRecord, OutgoingMail, StepFailure
from tra_portal.models.users import User

__all__ = [
    "Alert",
    "AuditEntry",
    "Downtime",
    "Holiday",
    "IdempotencyRecord",
    "OperatorDetails",
    "OutgoingMail",
    "Pulse",
    "StepFailure",
    "User",
    "append_only",
    "fixed",
]
