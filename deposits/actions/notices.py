from deposits.models import Notice, Participant
from tra_portal import clock
from tra_portal.actions.mail import try_to_mail
from tra_portal.models import User


def notify(participant: Participant, *, subject: str, text: str, url: str) -> None:
    """Called inside an action's transaction, so that nobody is told of what did not happen."""
    now = clock.now()
    Notice.objects.create(participant=participant, at=now, subject=subject, text=text, url=url, mail_at=now)


def mail_notice(*, notice: Notice) -> None:
    users = User.objects.filter(membership__participant=notice.participant_id)
    retry_at = try_to_mail(users, subject=notice.subject, text=notice.text, url=notice.url)
    Notice.objects.filter(pk=notice.pk).update(mail_at=retry_at)


def notify_all(*, subject: str, text: str, url: str) -> None:
    now = clock.now()
    Notice.objects.bulk_create(
        Notice(participant=participant, at=now, subject=subject, text=text, url=url, mail_at=now)
        for participant in Participant.objects.exclude(authorised_at=None)
    )
