"""Sends what waits in the outbox. It has a row for each address, so each is retried or given up by itself."""

import logging
from datetime import timedelta

from tra_portal import clock
from tra_portal.database.prepared import fetch
from tra_portal.fragments.alerts import close_alerts, raise_alert, report_undeliverable
from tra_portal.mail import RETRY, Deferred, Obstructed, Undeliverable, send
from tra_portal.models import OutgoingMail

logger = logging.getLogger(__name__)

ALERT_AFTER = timedelta(hours=1)
GIVE_UP_AFTER = timedelta(days=7)
_OBSTRUCTED = "mail-obstructed"
_REMOVE = f"""
    WITH removed AS (DELETE FROM {OutgoingMail._meta.db_table} WHERE id = %s)
    SELECT EXISTS (SELECT FROM {OutgoingMail._meta.db_table} WHERE id <> %s)
"""


def send_queued_mail(*, mail: OutgoingMail) -> None:
    """Send a message, or set when to try it again. A crash before the outcome is recorded sends it twice."""
    try:
        send(mail.address, subject=mail.subject, text=mail.text, url=mail.url)
    except Undeliverable as reply:
        report_undeliverable(mail.address, reply)
    except Deferred as reply:
        logger.warning("Could not send mail: %s", reply)
        waited = mail.attempts * RETRY
        if waited < GIVE_UP_AFTER:
            OutgoingMail.objects.filter(pk=mail.pk).update(mail_at=clock.now() + RETRY, attempts=mail.attempts + 1)
            if isinstance(reply, Obstructed) or waited >= ALERT_AFTER:
                _report_obstruction(reply)
            return
        report_undeliverable(mail.address, reply)
    [(are_others_waiting,)] = fetch(_REMOVE, mail.pk, mail.pk)
    if not are_others_waiting:
        close_alerts(_OBSTRUCTED)


def _report_obstruction(reply: Deferred) -> None:
    """Alert the operators that mail is not being sent, quoting the server's reply."""
    detail = (
        f"The mail server cannot be reached, or refuses the portal: {reply}. Check it, and EMAIL_URL and "
        "TRA_MAIL_FROM. The mail is kept, and tried again every five minutes for a week."
    )
    raise_alert(key=_OBSTRUCTED, subject="Mail is not being sent", detail=detail)
