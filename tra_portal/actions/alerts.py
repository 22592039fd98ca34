from datetime import datetime

from django.db import transaction
from django.db.models import Q, Value
from django.db.models.functions import Coalesce

from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actions.mail import Undeliverable, addresses_of, try_to_mail
from tra_portal.actors import Actor
from tra_portal.models import Alert, User
from tra_portal.rules.roles import STAFF


def raise_alert(*, key: str, subject: str, detail: str, url: str = "", overdue_at: datetime | None = None) -> None:
    """Tell the operators, unless an alert with this key is still open. If its cause lasts to `overdue_at`, again."""
    now = clock.now()
    alert = Alert(key=key, subject=subject, detail=detail, url=url, raised_at=now, mail_at=now, overdue_at=overdue_at)
    Alert.objects.bulk_create([alert], ignore_conflicts=True)


def close_alerts(*keys: str) -> None:
    """Their cause is gone."""
    live = Alert.objects.filter(Q(closed_at=None) | Q(overdue_at__isnull=False), key__in=keys)
    live.update(closed_at=Coalesce("closed_at", Value(clock.now())), mail_at=None, overdue_at=None)


@transaction.atomic
def escalate_alert(*, alert: Alert) -> None:
    """Even if it was dismissed."""
    if Alert.objects.filter(pk=alert.pk, overdue_at__lte=clock.now()).update(overdue_at=None):
        close_alerts(alert.key)
        raise_alert(key=alert.key, subject=f"Overdue: {alert.subject}", detail=alert.detail, url=alert.url)


@transaction.atomic
def dismiss_alert(*, actor: Actor, alert: Alert) -> None:
    actor.must_be(STAFF)
    if Alert.objects.filter(pk=alert.pk, closed_at=None).update(closed_at=clock.now()):
        audit(actor, "dismiss_alert", f"Dismissed the alert: {alert.subject}")


def mail_alert(*, alert: Alert) -> None:
    operators = User.objects.filter(roles__overlap=list(STAFF))
    try:
        retry_at = try_to_mail(
            addresses_of(operators), subject=alert.subject, text=alert.detail, url=alert.url or "/admin/"
        )
    except Undeliverable as addresses:
        retry_at = None
        report_undeliverable("operators", addresses)
    Alert.objects.filter(pk=alert.pk).update(mail_at=retry_at)


def report_undeliverable(whom: str, addresses: Undeliverable) -> None:
    detail = (
        f"The mail server refuses {addresses}. Correct the address under Users. What was refused is not sent again."
    )
    raise_alert(key=f"undeliverable:{whom}", subject=f"Mail to {whom} is refused", detail=detail)
