"""Mail, against a real SMTP server."""

from collections import Counter
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.db import transaction

from deposits.fragments.notices import notify
from deposits.models import Notice
from tests.support import build
from tests.support.programs import free_port
from tests.support.state import alerts
from tra_portal import clock
from tra_portal.fragments.alerts import raise_alert
from tra_portal.models import Alert, OutgoingMail, StepFailure
from tra_portal.scheduling import schedule


class Postmaster:
    """Answers as it is told to for each address, and keeps what it accepts."""

    def __init__(self):
        self.at_rcpt = {}
        self.at_data = {}
        self.attempts = Counter()
        self.delivered = []

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        self.attempts[address] += 1
        if address not in self.at_rcpt:
            envelope.rcpt_tos.append(address)
        return self.at_rcpt.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        for address in envelope.rcpt_tos:
            if address in self.at_data:
                return self.at_data[address]
        self.delivered += envelope.rcpt_tos
        return "250 OK"


@pytest.fixture
def postmaster(alice, settings):
    for name in ("ann", "ben"):
        build.member(alice, "trader", name)
    Notice.objects.update(mail_at=None)
    Alert.objects.update(mail_at=None)
    OutgoingMail.objects.all().delete()
    controller = Controller(Postmaster(), hostname="127.0.0.1", port=free_port())
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST = "127.0.0.1"
    settings.EMAIL_PORT = controller.port
    controller.start()
    with transaction.atomic():
        notify(alice, Notice.Kind.ADVISORY, subject="The window is extended", text="By an hour.", url="/")
    yield controller.handler
    controller.stop()
    assert not StepFailure.objects.exists()


def send_mail(*, minutes_later=0):
    build.set_clock(clock.now() + timedelta(minutes=minutes_later, seconds=1))
    schedule.run_due(schedule.Queue.MAIL)


def test_an_address_that_is_put_off_gets_its_mail_later_and_the_others_get_theirs_once(postmaster):
    postmaster.at_rcpt["ann@example.com"] = "450 4.2.0 Greylisted"
    send_mail()
    assert postmaster.delivered == ["ben@example.com"]
    assert alerts() == []
    postmaster.at_rcpt.clear()
    send_mail(minutes_later=5)
    assert postmaster.delivered == ["ben@example.com", "ann@example.com"]


@pytest.mark.parametrize(
    "reply",
    [
        "550 5.1.1 <ann@example.com>: Recipient address rejected: User unknown in relay recipient table",
        "550 Unrouteable address",
        "550 No such user <author@example.com>",
        "552 5.2.2 Mailbox full",
        "550 5.4.1 Recipient address rejected: Access denied",
        "553 5.3.0 No such user here",
    ],
)
def test_an_address_that_is_refused_is_named_although_another_is_accepted(postmaster, reply):
    postmaster.at_rcpt["ann@example.com"] = reply
    send_mail()
    send_mail(minutes_later=60)
    assert postmaster.delivered == ["ben@example.com"]
    assert postmaster.attempts["ann@example.com"] == 1
    assert alerts() == ["Mail to ann@example.com is refused"]
    assert reply in Alert.objects.get(closed_at=None).detail


@pytest.mark.parametrize(
    "reply",
    [
        "554 5.7.1 <ann@example.com>: Relay access denied",
        "550 relay not permitted",
        "454 4.7.1 <ann@example.com>: Relay access denied",
        "530 Authentication required",
        "553 5.1.8 Sender address rejected: Domain not found",
    ],
)
def test_mail_that_the_server_will_not_relay_is_kept_until_it_will(postmaster, reply):
    postmaster.at_rcpt = {"ann@example.com": reply, "ben@example.com": reply}
    send_mail()
    send_mail(minutes_later=5)
    assert postmaster.delivered == []
    assert alerts() == ["Mail is not being sent"]
    postmaster.at_rcpt.clear()
    send_mail(minutes_later=5)
    assert sorted(postmaster.delivered) == ["ann@example.com", "ben@example.com"]
    assert alerts() == []


def test_a_message_that_is_refused_for_good_is_not_tried_again(postmaster):
    postmaster.at_data = {"ann@example.com": "554 5.6.0 Content rejected", "ben@example.com": "451 4.3.0 Try later"}
    send_mail()
    send_mail(minutes_later=5)
    assert postmaster.attempts == {"ann@example.com": 1, "ben@example.com": 2}
    assert alerts() == ["Mail to ann@example.com is refused"]


def test_an_alert_about_an_operators_own_address_does_not_breed(postmaster):
    build.operator("olga")
    build.operator("otto")
    postmaster.at_rcpt["olga@example.com"] = "550 5.1.1 User unknown"
    raise_alert(key="one", subject="Something", detail="It needs you.")
    send_mail()
    send_mail(minutes_later=60)
    assert postmaster.attempts["olga@example.com"] == 2
    assert postmaster.delivered.count("otto@example.com") == 2
    assert not OutgoingMail.objects.exists()


def test_a_sender_that_is_refused_only_at_the_end_loses_no_mail(postmaster):
    postmaster.at_data["ann@example.com"] = "550 5.7.60 Client does not have permissions to send as this sender"
    send_mail()
    assert alerts() == ["Mail is not being sent"]
    postmaster.at_data.clear()
    send_mail(minutes_later=5)
    assert postmaster.delivered == ["ben@example.com", "ann@example.com"]


def test_mail_that_is_put_off_raises_an_alert_after_an_hour_and_is_given_up_after_a_week(postmaster):
    postmaster.at_rcpt["ann@example.com"] = "452 4.2.2 Over quota"
    for _ in range(12):
        send_mail(minutes_later=5)
    assert alerts() == []
    send_mail(minutes_later=5)
    assert alerts() == ["Mail is not being sent"]
    OutgoingMail.objects.update(attempts=7 * 24 * 12)
    send_mail(minutes_later=5)
    assert alerts() == ["Mail to ann@example.com is refused"]
