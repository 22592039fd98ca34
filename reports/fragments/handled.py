"""Doing a step once for each row and time."""

from datetime import datetime

from reports.models import Handled
from tra_portal.database import locks
from tra_portal.database.needs import Need, needs


@needs(Need.TRANSACTION)
def is_first_time(step: str, row_id: int, at: datetime) -> bool:
    """Record that a step has handled a row for the time `at`, and say whether it had not done so before.

    It takes the reports' lock, so these steps run one at a time.
    """
    locks.hold("reports")
    return Handled.objects.get_or_create(step=step, row_id=row_id, at=at)[1]
