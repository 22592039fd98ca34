"""This app's scheduled work: escalating alerts, and sending mail."""

from tra_portal.actions.alerts import escalate_alert, mail_alert
from tra_portal.actions.outbox import send_queued_mail
from tra_portal.models import Alert, OutgoingMail
from tra_portal.scheduling.schedule import Queue, Step

_alerts = Alert.objects.all()

STEPS = [
    Step(_alerts, "overdue_at", "Alert {0.pk} is overdue", lambda row: escalate_alert(alert=row), is_shown=False),
    Step(_alerts, "mail_at", "Alert {0.pk} is mailed", lambda row: mail_alert(alert=row), Queue.MAIL),
    Step(
        OutgoingMail.objects.all(), "mail_at", "Mail {0.pk} is sent", lambda row: send_queued_mail(mail=row), Queue.MAIL
    ),
]
