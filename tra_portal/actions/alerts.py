"""Escalating, dismissing and mailing the alerts that operators see."""

from django.db import transaction

from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mails
from tra_portal.models import Alert, OutgoingMail, User
from tra_portal.queries import addresses_of
from tra_portal.rules.roles import STAFF


@transaction.atomic
def escalate_alert(*, alert: Alert) -> None:
    """Replace an alert whose cause has lasted to its `overdue_at` with an "Overdue" one, even if it was dismissed."""
    if Alert.objects.filter(pk=alert.pk, overdue_at__lte=clock.now()).update(overdue_at=None):
        close_alerts(alert.key)
        raise_alert(key=alert.key, subject=f"Overdue: {alert.subject}", detail=alert.detail, url=alert.url)


@transaction.atomic
def dismiss_alert(*, actor: Actor, alert: Alert) -> None:
    """Close an alert on an operator's word. It is still escalated if its cause lasts until it is overdue."""
    actor.must_be(STAFF)
    if Alert.objects.filter(pk=alert.pk, closed_at=None).update(closed_at=clock.now()):
        audit(actor, "dismiss_alert", f"Dismissed the alert: {alert.subject}")


@transaction.atomic
def mail_alert(*, alert: Alert) -> list[OutgoingMail]:
    """Put an alert in the outbox for each operator but auditors, unless that is done. Gives the messages."""
    if not Alert.objects.filter(pk=alert.pk, mail_at__isnull=False).update(mail_at=None):
        return []
    addresses = addresses_of(User.objects.filter(roles__overlap=list(STAFF)))
    return queue_mails(addresses, subject=alert.subject, text=alert.detail, url=alert.url or "/admin/")
