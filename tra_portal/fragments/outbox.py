"""Putting mail in the outbox."""

from collections.abc import Iterable

from tra_portal import clock
from tra_portal.database.inserts import insert
from tra_portal.database.needs import needs
from tra_portal.models import OutgoingMail


@needs()
def queue_mails(addresses: Iterable[str], *, subject: str, text: str, url: str) -> list[OutgoingMail]:
    """Put a copy of a message in the outbox for each address. It is sent only if any open transaction commits."""
    message = {"subject": subject, "text": text, "url": url, "mail_at": clock.now()}
    return insert(OutgoingMail(address=address, **message) for address in dict.fromkeys(addresses))


@needs()
def queue_mail(address: str, *, subject: str, text: str, url: str) -> None:
    """Queue a message, if there is an address."""
    queue_mails([address] if address else [], subject=subject, text=text, url=url)
