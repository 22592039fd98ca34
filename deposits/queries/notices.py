"""Reads of who gets notices, and of what each user has read and wants mailed."""

from django.db.models import Q

from deposits.models import Membership, Participant
from deposits.models.notices import Notice, Reader


def authorised_ids() -> list[int]:
    """Give the ids of all participants that have been authorised, even those that are suspended."""
    return list(Participant.objects.exclude(authorised_at=None).values_list("pk", flat=True))


def mailed_kinds(user_id: int | None) -> list[str]:
    """Give the kinds of notice that are mailed to a user: all that they have not muted."""
    muted = Reader.objects.filter(user=user_id or 0).values_list("muted", flat=True).first() or []
    return [kind for kind in Notice.Kind.values if kind not in muted]


def unread_count(membership: Membership) -> int:
    """Count the participant's notices that this user has not yet read."""
    return membership.participant.notices.filter(Q(position=None) | Q(position__gt=membership.read_position)).count()
