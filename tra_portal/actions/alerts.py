from datetime import datetime

from django.db import transaction
from django.db.models import Q, Value
from django.db.models.functions import Coalesce

from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actions.mail import addresses_of, queue_mails
from tra_portal.actors import Actor
from tra_portal.models import Alert, OutgoingMail, User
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


def report_undeliverable(whom: str, addresses: Exception) -> None:
    """Tell the operators that the mail server has refused a message for good. `addresses` holds its reply."""
    detail = (
        f"The mail server refused a message to {whom}: {addresses}. If the address is wrong, correct it under Users. "
        "What was refused is not sent again; notices are still in the inbox."
    )
    raise_alert(key=f"undeliverable:{whom}", subject=f"Mail to {whom} is refused", detail=detail)


@transaction.atomic
def mail_alert(*, alert: Alert) -> list[OutgoingMail]:
    """Put an alert in the outbox for each operator, unless that is done. Gives the messages."""
    if not Alert.objects.filter(pk=alert.pk, mail_at__isnull=False).update(mail_at=None):
        return []
    addresses = addresses_of(User.objects.filter(roles__overlap=list(STAFF)))
    return queue_mails(addresses, subject=alert.subject, text=alert.detail, url=alert.url or "/admin/")
