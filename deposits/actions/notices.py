"""Mailing notices, numbering them for the feed, and keeping what each user has read and wants mailed."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.db.models import F, Max, QuerySet
from django.urls import reverse

from deposits.models import Participant
from deposits.models.notices import Notice, Reader
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.prepared import fetch, prepared
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mails
from tra_portal.models import User
from tra_portal.queries import reachable

MOST_IN_A_MAIL = 500
# Before a close, PostgreSQL's statistics say that no notice waits. Given a plain "mail_at IS NOT NULL", it would then
# read all the thousands that do, for each mail. So this and `_waiting_receipts` say it in ways that skip that index.
_MARK_MAILED = f"""
    UPDATE {Notice._meta.db_table} SET mail_at = NULL WHERE id = ANY(%s) AND num_nulls(mail_at) = 0 RETURNING id
"""


@transaction.atomic
def mail_notice(*, notice: Notice) -> None:
    """Put a notice in the outbox for each user who wants it. A receipt takes along any others that are waiting."""
    subject, text, url = notice.subject, notice.text, notice.url
    ids = [notice.pk]
    waiting = _waiting_receipts(notice.participant_id) if notice.kind == Notice.Kind.RECEIPT else []
    if len(waiting) > 1:
        subject = f"{len(waiting)} receipts"
        url = reverse("receipts")
        ids = [pk for pk, *_ in waiting]
        text = "\n".join(f"{title}. {body}" for _, title, body in waiting)
    if fetch(_MARK_MAILED, ids):
        readers = _readers(notice.participant_id)
        addresses = [address for address, muted in readers if notice.kind not in (muted or ())]
        queue_mails(addresses, subject=subject, text=text, url=url)


@prepared
def _readers(participant_id: int) -> QuerySet[User, Any]:
    """Give the address of each of a participant's users who can be mailed, and the kinds that they have muted."""
    return reachable(User.objects.filter(memberships__participant=participant_id)).values_list("email", "reader__muted")


@prepared
def _waiting_receipts(participant_id: int) -> QuerySet[Notice, tuple[int, str, str]]:
    """Give the id, subject and text of a participant's oldest unmailed receipts, as many as one mail holds."""
    waiting = Notice.objects.filter(participant=participant_id, kind=Notice.Kind.RECEIPT, mail_at__gte=F("at"))
    return waiting.order_by("at", "pk").values_list("pk", "subject", "text")[:MOST_IN_A_MAIL]


@transaction.atomic
def number_notices(participant: Participant) -> int:
    """Give a participant's new notices their positions in its feed, and return the last position.

    Ids are handed out before commit, so a notice can appear behind one that a reader has passed. Positions are given
    only to what is committed, by one reader at a time, so a cursor never skips.
    """
    locks.hold(f"feed:{participant.pk}")
    last_position: int = participant.notices.aggregate(last=Max("position"))["last"] or 0
    unnumbered = list(participant.notices.filter(position=None).order_by("pk").only("pk", "participant"))
    for position, notice in enumerate(unnumbered, start=last_position + 1):
        notice.position = position
    Notice.objects.bulk_update(unnumbered, ["position"], batch_size=1000)
    return last_position + len(unnumbered)


@transaction.atomic
def mark_read(*, actor: Actor, participant: Participant) -> int:
    """Mark all of a participant's notices as read by the actor, and give the position that they had reached before."""
    membership = participant.memberships.filter(user=actor.user_id or 0)
    previous_position = membership.get().read_position
    membership.update(read_position=number_notices(participant))
    return previous_position


@transaction.atomic
def choose_mail(*, actor: Actor, mailed: Collection[str]) -> None:
    """Save which kinds of notice are mailed to the actor.

    Some kinds are always mailed. The inbox and the feed have everything, whatever is chosen.
    """
    assert actor.user_id is not None
    muted = [kind for kind in Notice.Kind if kind not in mailed and kind not in Notice.ALWAYS_MAILED]
    Reader.objects.update_or_create(user_id=actor.user_id, defaults={"muted": muted})
    audit(actor, "choose_mail", f"Chose no e-mail about: {', '.join(muted) or 'nothing'}")
