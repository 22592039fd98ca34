"""Reads of who has access: API keys, members, invitations and the audit log."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Now
from django.utils import timezone

from deposits.models import ApiKey, Invitation, Membership, Participant
from deposits.models.access import digest_of
from tra_portal.actors import Actor
from tra_portal.database.prepared import Among, prepared
from tra_portal.models import AuditEntry
from tra_portal.rules.roles import ADMINISTRATORS


def live_keys() -> QuerySet[ApiKey]:
    """Give the API keys that work now, each annotated with `member_role`, its user's role at its participant.

    Such a key is neither revoked nor expired. Its user is active, and still acts for its participant if it has one.
    """
    role = Membership.objects.filter(user=OuterRef("user"), participant=OuterRef("participant")).values("role")
    keys = ApiKey.objects.filter(revoked_at=None, expires_at__gt=Now(), generation=F("user__generation"))
    keys = keys.filter(user__is_active=True).annotate(member_role=Subquery(role))  # type: ignore[no-redef]
    return keys.filter(Q(participant=None) | Q(member_role__isnull=False))


def key_with(secret: str) -> ApiKey | None:
    """Give the live API key that has this secret, or None."""
    return keys_with([secret]).get(secret)


def keys_with(secrets: Iterable[str]) -> dict[str, ApiKey]:
    """Give the live API keys that have any of these secrets, by secret."""
    secrets_by_digest = {digest_of(secret): secret for secret in secrets}
    return {secrets_by_digest[key.digest]: key for key in _live_keys_among(list(secrets_by_digest))}


@prepared
def _live_keys_among(digests: Sequence[str]) -> QuerySet[ApiKey]:
    return live_keys().select_related("user", "participant").filter(Among(F("digest"), digests))


def keys_seen_by(actor: Actor) -> QuerySet[ApiKey]:
    """Give all the keys of the actor's participant, or an operator's own, newest first."""
    owner = Q(participant_id=actor.participant_id) if actor.participant_id else Q(user_id=actor.user_id)
    return ApiKey.objects.filter(owner).select_related("user").order_by("-pk")


@prepared
def user_memberships(user_id: int) -> QuerySet[Membership]:
    """Give a user's memberships with their participants, oldest first. Every page asks."""
    return Membership.objects.filter(user=user_id).select_related("participant").order_by("pk")


def members_of(participant: Participant) -> QuerySet[Membership]:
    """Give a participant's memberships, in the order of their usernames."""
    return participant.memberships.select_related("user").order_by("user__username")


def open_invitations() -> QuerySet[Invitation]:
    """Give the invitations that can still be accepted: unexpired, and not from a user whose access has ended."""
    unexpired = Invitation.objects.filter(expires_at__gt=timezone.now()).exclude(invited_by__is_active=False)
    return unexpired.select_related("participant", "invited_by").order_by("pk")


def invitation_with(secret: str) -> Invitation | None:
    """Give the open invitation that has this secret, or None."""
    return open_invitations().filter(digest=digest_of(secret)).first()


def audit_entries_seen_by(actor: Actor, search: str = "") -> QuerySet[AuditEntry]:
    """Give the audit entries that the actor may see and that hold every word of `search`, newest first.

    An operator sees all. An administrator sees its participant's, and its users' sign-ins while they were its users.
    """
    entries = AuditEntry.objects.order_by("-pk")
    if not actor.is_operator:
        actor.must_be(ADMINISTRATORS)
        participant = Participant.objects.get(pk=actor.participant_id or 0)
        about_its_users = [
            *(Q(about=member.user_id, at__gte=member.joined_at) for member in participant.memberships.all()),
            *(
                Q(about=former.user_id, at__range=(former.joined_at, former.left_at))
                for former in participant.former_memberships.all()
            ),
        ]
        entries = entries.filter(reduce(or_, about_its_users, Q(participant=participant.code)))
    for word in search.split():
        entries = entries.filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in AuditEntry.SEARCHED)))
    return entries
