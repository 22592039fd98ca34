from datetime import timedelta

from django.db import transaction

from tra_portal import clock
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models import StepFailure

RETRY = timedelta(minutes=1)


@transaction.atomic
def record_failure(*, what: str, cause: str) -> None:
    StepFailure.objects.update_or_create(what=what, defaults={"retry_at": clock.now() + RETRY})
    detail = f"It failed with {cause} and changed nothing. It is tried again every minute; the worker's log has more."
    raise_alert(key=f"failed:{what}", subject=f"A scheduled step failed: {what}", detail=detail)


def forget_failure(*, what: str) -> None:
    if failure := StepFailure.objects.filter(what=what).first():
        with transaction.atomic():
            failure.delete()
            close_alerts(f"failed:{what}")
