"""Signs users in through the real pages, and reads what that mails and audits."""

import re
import time

from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value

from tests.support import build
from tra_portal.models import AuditEntry
from tra_portal.scheduling import schedule


def code(secret, periods_ahead=0):
    """Give the code that an authenticator app shows now, or that many 30-second periods ahead."""
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30 + periods_ahead))


def sign_in(client, username, password=build.PASSWORD, **more):
    """Send the sign-in form, and give the response at the end of its redirects."""
    return client.post("/accounts/login/", {"login": username, "password": password}, follow=True, **more)


def ended_at(response):
    """Give the path at which a response's redirects ended."""
    return response.request["PATH_INFO"]


def mailed_link(mailoutbox, address):
    """Send the queued mail, and give the latest invitation or password reset link that went to the address."""
    schedule.run_due(schedule.Queue.MAIL)
    links = [re.search(r"/(join|accounts/reset/key)/\S+", mail.body) for mail in mailoutbox if mail.to == [address]]
    return [link[0] for link in links if link][-1]


def logged(*actions):
    """Give the actor and summary of each audit entry of those actions, oldest first."""
    return list(AuditEntry.objects.filter(action__in=actions).order_by("pk").values_list("actor", "summary"))
