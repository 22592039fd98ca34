"""Telling participants of things: in the inbox, in the API's feed and by mail."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from deposits.models import Participant
from deposits.models.notices import Notice
from deposits.queries.notices import authorised_ids
from tra_portal import clock
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs

# Receipts wait this long for others to share their mail, so that the last minute does not send one for every bid.
GATHER_RECEIPTS = timedelta(seconds=30)


@needs(Need.TRANSACTION)
def notify(
    participant: Participant,
    kind: Notice.Kind,
    *,
    subject: str,
    text: str,
    url: str,
    at: datetime | None = None,
    **data: object,
) -> None:
    """Create a notice for one participant.

    It is part of the action's transaction, so that nobody is told of what did not happen.
    """
    notify_each({participant.pk: text}, kind, subject=subject, url=url, at=at, **data)


@needs(Need.TRANSACTION)
def notify_all(kind: Notice.Kind, *, subject: str, text: str, url: str, **data: object) -> None:
    """Create the same notice for every participant that has been authorised, even if it is suspended."""
    notify_each(dict.fromkeys(authorised_ids(), text), kind, subject=subject, url=url, at=None, **data)


@needs(Need.TRANSACTION)
def notify_each(
    texts: Mapping[int, str], kind: Notice.Kind, *, subject: str, url: str, at: datetime | None = None, **data: object
) -> None:
    """Create a notice for each of several participants, with a text of its own. `texts` is by participant id."""
    at = at or clock.now()
    insert_later(
        [new_notice(pk, kind, subject=subject, text=text, url=url, at=at, **data) for pk, text in texts.items()]
    )


@needs()
def new_notice(
    participant_id: int, kind: Notice.Kind, *, subject: str, text: str, url: str, at: datetime, **data: object
) -> Notice:
    """Make an unsaved notice, for a caller that saves many with one statement."""
    mail_at = at + GATHER_RECEIPTS if kind == Notice.Kind.RECEIPT else at
    return unsaved(
        Notice,
        participant_id=participant_id,
        kind=kind,
        at=at,
        subject=subject,
        text=text,
        url=url,
        data=data,
        mail_at=mail_at,
    )
