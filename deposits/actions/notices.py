from collections.abc import Collection

from django.db import transaction
from django.db.models import Max, QuerySet
from django.urls import reverse

from deposits.models import Participant
from deposits.models.notices import Notice, Reader
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.prepared import prepared
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mails
from tra_portal.models import User
from tra_portal.queries import addresses_of

MOST_IN_A_MAIL = 500


@transaction.atomic
def mail_notice(*, notice: Notice) -> None:
    """Put a notice in the outbox for each user who wants it. A receipt takes along any others that are waiting."""
    subject, text, url, ids = notice.subject, notice.text, notice.url, [notice.pk]
    if notice.kind == Notice.Kind.RECEIPT and len(waiting := _waiting_receipts(notice.participant_id)) > 1:
        subject, url, ids = f"{len(waiting)} receipts", reverse("receipts"), [pk for pk, *_ in waiting]
        text = "\n".join(f"{title}. {body}" for _, title, body in waiting)
    users = User.objects.filter(memberships__participant=notice.participant_id).exclude(
        reader__muted__contains=[notice.kind]
    )
    if Notice.objects.filter(pk__in=ids, mail_at__isnull=False).update(mail_at=None):
        queue_mails(addresses_of(users), subject=subject, text=text, url=url)


@prepared
def _waiting_receipts(participant_id: int) -> QuerySet[Notice, tuple[int, str, str]]:
    waiting = Notice.objects.filter(participant=participant_id, kind=Notice.Kind.RECEIPT, mail_at__isnull=False)
    return waiting.order_by("mail_at", "pk").values_list("pk", "subject", "text")[:MOST_IN_A_MAIL]


@transaction.atomic
def number_notices(participant: Participant) -> int:
    """Gives the feed's last position.

    Ids are handed out before commit, so a notice can appear behind one that a reader has passed. Positions are given
    only to what is committed, by one reader at a time, so a cursor never skips.
    """
    locks.hold(f"feed:{participant.pk}")
    last: int = participant.notices.aggregate(last=Max("position"))["last"] or 0
    new = list(participant.notices.filter(position=None).order_by("pk").only("pk", "participant"))
    for position, notice in enumerate(new, start=last + 1):
        notice.position = position
    Notice.objects.bulk_update(new, ["position"], batch_size=1000)
    return last + len(new)


@transaction.atomic
def mark_read(*, actor: Actor, participant: Participant) -> int:
    """Gives the position up to which the user had read before."""
    membership = participant.memberships.filter(user=actor.user_id or 0)
    before = membership.get().read_position
    membership.update(read_position=number_notices(participant))
    return before


@transaction.atomic
def choose_mail(*, actor: Actor, mailed: Collection[str]) -> None:
    """The inbox and the feed have everything, whatever is chosen."""
    assert actor.user_id is not None
    muted = [kind for kind in Notice.Kind if kind not in mailed and kind not in Notice.ALWAYS_MAILED]
    Reader.objects.update_or_create(user_id=actor.user_id, defaults={"muted": muted})
    audit(actor, "choose_mail", f"Chose no e-mail about: {', '.join(muted) or 'nothing'}")
