from tra_portal import clock
from tra_portal.actions.alerts import report_undeliverable
from tra_portal.actions.mail import Undeliverable, try_to_mail
from tra_portal.models import OutgoingMail


def queue_mail(address: str, *, subject: str, text: str, url: str) -> None:
    """Called inside an action's transaction."""
    if address:
        OutgoingMail.objects.create(address=address, subject=subject, text=text, url=url, mail_at=clock.now())


def send_queued_mail(*, mail: OutgoingMail) -> None:
    try:
        retry_at = try_to_mail([mail.address], subject=mail.subject, text=mail.text, url=mail.url)
    except Undeliverable as addresses:
        retry_at = None
        report_undeliverable(mail.address, addresses)
    waiting = OutgoingMail.objects.filter(pk=mail.pk)
    if retry_at:
        waiting.update(mail_at=retry_at)
    else:
        waiting.delete()
