from tra_portal.actions.alerts import mail_alert
from tra_portal.models import Alert
from tra_portal.schedule import Queue, Step

STEPS = [Step(Alert.objects.all(), "mail_at", "Alert {0.pk} is mailed", lambda row: mail_alert(alert=row), Queue.MAIL)]
