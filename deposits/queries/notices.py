from django.db.models import Q

from deposits.models import Membership, Participant
from deposits.models.notices import Notice, Reader


def authorised_ids() -> list[int]:
    return list(Participant.objects.exclude(authorised_at=None).values_list("pk", flat=True))


def mailed_kinds(user_id: int | None) -> list[str]:
    muted = Reader.objects.filter(user=user_id or 0).values_list("muted", flat=True).first() or []
    return [kind for kind in Notice.Kind.values if kind not in muted]


def unread_count(membership: Membership) -> int:
    return membership.participant.notices.filter(Q(position=None) | Q(position__gt=membership.read_position)).count()
