from django.db import transaction

from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actions.mail import try_to_mail
from tra_portal.actors import Actor
from tra_portal.models import Alert, User


def raise_alert(*, key: str, subject: str, detail: str, url: str = "") -> None:
    """Tell the operators, unless an alert with this key is still open."""
    now = clock.now()
    alert = Alert(key=key, subject=subject, detail=detail, url=url, raised_at=now, mail_at=now)
    Alert.objects.bulk_create([alert], ignore_conflicts=True)


def close_alerts(*keys: str) -> None:
    """Their cause is gone."""
    Alert.objects.filter(key__in=keys, closed_at=None).update(closed_at=clock.now(), mail_at=None)


@transaction.atomic
def dismiss_alert(*, actor: Actor, alert: Alert) -> None:
    actor.must_be_operator()
    if Alert.objects.filter(pk=alert.pk, closed_at=None).update(closed_at=clock.now()):
        audit(actor, "dismiss_alert", f"Dismissed the alert: {alert.subject}")


def mail_alert(*, alert: Alert) -> None:
    operators = User.objects.filter(is_staff=True)
    retry_at = try_to_mail(operators, subject=alert.subject, text=alert.detail, url=alert.url or "/admin/")
    Alert.objects.filter(pk=alert.pk).update(mail_at=retry_at)
