import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction

from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.models import Alert, User

logger = logging.getLogger(__name__)

MAIL_RETRY = timedelta(minutes=5)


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
    """Sent at least once: a crash between sending and recording it sends it again."""
    operators = User.objects.filter(is_staff=True, is_active=True).exclude(email="")
    body = f"{alert.detail}\n\n{settings.PUBLIC_URL}{alert.url or '/admin/'}\n"
    next_attempt_at = None
    try:
        send_mail(f"[TRA Portal] {' '.join(alert.subject.split())}", body, None, [user.email for user in operators])
    except OSError as fault:
        logger.warning("Could not mail alert %s: %s", alert.pk, fault)
        next_attempt_at = clock.now() + MAIL_RETRY
    Alert.objects.filter(pk=alert.pk).update(mail_at=next_attempt_at)
