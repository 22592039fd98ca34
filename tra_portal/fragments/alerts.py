"""Raising and closing the alerts that operators see."""

from datetime import datetime

from django.db.models import F, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from tra_portal import clock
from tra_portal.database.needs import needs
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared
from tra_portal.models import Alert


@needs()
def raise_alert(*, key: str, subject: str, detail: str, url: str = "", overdue_at: datetime | None = None) -> None:
    """Open an alert for the operators, unless one with this key is still open.

    If its cause lasts until `overdue_at`, it is raised again as overdue.
    """
    now = clock.now()
    alert = Alert(key=key, subject=subject, detail=detail, url=url, raised_at=now, mail_at=now, overdue_at=overdue_at)
    Alert.objects.bulk_create([alert], ignore_conflicts=True)


@needs()
def close_alerts(*keys: str) -> None:
    """Close the alerts with these keys because their cause is gone, and stop them being mailed or escalated."""
    if ids := [pk for (pk,) in _live_alerts(list(keys))]:
        live = Alert.objects.filter(pk__in=ids)
        live.update(closed_at=Coalesce("closed_at", Value(clock.now())), mail_at=None, overdue_at=None)


@needs()
def alerts_query(*keys: str) -> Query:
    """Give the query that `close_alerts` starts with."""
    return _live_alerts.query(list(keys))


@prepared
def _live_alerts(keys: list[str]) -> QuerySet[Alert, tuple[int]]:
    live = Alert.objects.filter(Among(F("key"), keys), Q(closed_at=None) | Q(overdue_at__isnull=False))
    return live.order_by().values_list("pk")


@needs()
def report_undeliverable(whom: str, addresses: Exception) -> None:
    """Tell the operators that the mail server has refused a message for good. `addresses` holds its reply."""
    detail = (
        f"The mail server refused a message to {whom}: {addresses}. If the address is wrong, correct it under Users. "
        "What was refused is not sent again; notices are still in the inbox."
    )
    raise_alert(key=f"undeliverable:{whom}", subject=f"Mail to {whom} is refused", detail=detail)
