from collections.abc import Iterator
from datetime import datetime
from functools import partial

from tra_portal.actions.alerts import mail_alert
from tra_portal.models import Alert
from tra_portal.schedule import Due, Queue, Step


def alerts_to_mail(until: datetime) -> Iterator[Due]:
    for alert in Alert.objects.filter(mail_at__lte=until).order_by("mail_at")[:1]:
        assert alert.mail_at is not None
        yield Due(alert.mail_at, f"Alert {alert.pk} is mailed", partial(mail_alert, alert=alert))


STEPS = [Step(alerts_to_mail, Queue.MAIL)]
