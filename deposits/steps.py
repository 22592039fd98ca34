"""Scheduled work: taking letters of credit towards their expiry, and mailing notices."""

from deposits.actions.letters import take_lapse_step
from deposits.actions.notices import mail_notice
from deposits.models import Deposit, Notice
from tra_portal.scheduling.schedule import Queue, Step

STEPS = [
    Step(Deposit.objects.all(), "lapse_step_at", "{} nears its expiry", lambda letter: take_lapse_step(deposit=letter)),
    Step(
        Notice.objects.all(),
        "mail_at",
        "Notice {0.pk} is mailed",
        lambda notice: mail_notice(notice=notice),
        Queue.MAIL,
    ),
]
