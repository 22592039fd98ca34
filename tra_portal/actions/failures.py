"""Keeping track of scheduled steps that raised an error."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet

from tra_portal import clock
from tra_portal.database.prepared import prepared
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models import StepFailure

RETRY = timedelta(minutes=1)


@transaction.atomic
def record_failure(*, what: str, cause: str) -> None:
    """Record that a scheduled step failed, so that it is tried again in a minute, and alert the operators."""
    StepFailure.objects.update_or_create(what=what, defaults={"retry_at": clock.now() + RETRY})
    detail = f"It failed with {cause}. Every minute it is tried from where it stopped; the worker's log has more."
    raise_alert(key=f"failed:{what}", subject=f"A scheduled step failed: {what}", detail=detail)


def forget_failure(*, what: str) -> None:
    """Delete any record that a scheduled step failed, and close its alert."""
    for failure in _failures_of(what):
        with transaction.atomic():
            failure.delete()
            close_alerts(f"failed:{what}")


@prepared
def _failures_of(what: str) -> QuerySet[StepFailure]:
    return StepFailure.objects.filter(what=what)
