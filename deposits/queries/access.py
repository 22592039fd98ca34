from functools import reduce
from operator import or_

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Now
from django.utils import timezone

from deposits.models import ApiKey, Invitation, Membership, Participant
from deposits.models.access import digest_of
from tra_portal.actors import Actor
from tra_portal.database.prepared import prepared
from tra_portal.models import AuditEntry
from tra_portal.rules.roles import ADMINISTRATORS


def live_keys() -> QuerySet[ApiKey]:
    role = Membership.objects.filter(user=OuterRef("user"), participant=OuterRef("participant")).values("role")
    keys = ApiKey.objects.filter(revoked_at=None, expires_at__gt=Now(), generation=F("user__generation"))
    keys = keys.filter(user__is_active=True).annotate(member_role=Subquery(role))  # type: ignore[no-redef]
    return keys.filter(Q(participant=None) | Q(member_role__isnull=False))


def key_with(secret: str) -> ApiKey | None:
    return next(iter(_live_key(digest_of(secret))), None)


@prepared
def _live_key(digest: str) -> QuerySet[ApiKey]:
    return live_keys().select_related("user", "participant").filter(digest=digest)


def keys_seen_by(actor: Actor) -> QuerySet[ApiKey]:
    owner = Q(participant_id=actor.participant_id) if actor.participant_id else Q(user_id=actor.user_id)
    return ApiKey.objects.filter(owner).select_related("user").order_by("-pk")


def members_of(participant: Participant) -> QuerySet[Membership]:
    return participant.memberships.select_related("user").order_by("user__username")


def open_invitations() -> QuerySet[Invitation]:
    """One from a user whose access has ended is no longer open."""
    unexpired = Invitation.objects.filter(expires_at__gt=timezone.now()).exclude(invited_by__is_active=False)
    return unexpired.select_related("participant", "invited_by").order_by("pk")


def invitation_with(secret: str) -> Invitation | None:
    return open_invitations().filter(digest=digest_of(secret)).first()


def audit_entries_seen_by(actor: Actor, search: str = "") -> QuerySet[AuditEntry]:
    """For an operator, all. For an administrator, its participant's, and its users' sign-ins while they were so."""
    entries = AuditEntry.objects.order_by("-pk")
    if not actor.is_operator:
        actor.must_be(ADMINISTRATORS)
        own = Participant.objects.get(pk=actor.participant_id or 0)
        theirs = [
            *(Q(about=each.user_id, at__gte=each.joined_at) for each in own.memberships.all()),
            *(Q(about=each.user_id, at__range=(each.joined_at, each.left_at)) for each in own.former_memberships.all()),
        ]
        entries = entries.filter(reduce(or_, theirs, Q(participant=own.code)))
    for word in search.split():
        entries = entries.filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in AuditEntry.SEARCHED)))
    return entries
