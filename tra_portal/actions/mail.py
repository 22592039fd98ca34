import logging
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import QuerySet

from tra_portal import clock
from tra_portal.models import User

logger = logging.getLogger(__name__)

RETRY = timedelta(minutes=5)


class Undeliverable(Exception):
    """The mail server has refused every address for good."""


def addresses_of(users: QuerySet[User]) -> list[str]:
    return list(users.filter(is_active=True).exclude(email="").values_list("email", flat=True))


def try_to_mail(addresses: list[str], *, subject: str, text: str, url: str) -> datetime | None:
    """Gives when to try again, if it failed. A crash before the caller records the outcome sends it twice."""
    if not addresses:
        return None
    try:
        send_mail(
            f"[TRA Portal] {' '.join(subject.split())}", f"{text}\n\n{settings.PUBLIC_URL}{url}\n", None, addresses
        )
    except OSError as fault:
        if isinstance(fault, SMTPRecipientsRefused) and all(code >= 500 for code, _ in fault.recipients.values()):
            raise Undeliverable(", ".join(addresses)) from fault
        logger.warning("Could not send mail: %s", fault)
        return clock.now() + RETRY
    return None
