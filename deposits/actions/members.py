"""Changing who acts for a participant.

Its administrators decide, and an operator can step in. The participant is told when a user joins, leaves or changes
role.
"""

import secrets
from dataclasses import replace
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Invitation, Membership, Participant
from deposits.models.access import digest_of
from deposits.models.notices import Notice
from deposits.queries.access import open_invitations
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mail
from tra_portal.fragments.users import save_new_user
from tra_portal.models import AuditEntry, User
from tra_portal.rules.refusals import Forbidden, Missing, Problem, Refusal, TooMany
from tra_portal.rules.roles import ADMINISTRATORS, STAFF, Role

INVITATION_DAYS = 7
MAX_MEMBERS = 200
MAX_INVITATIONS_A_DAY = 100


@transaction.atomic
def add_user(
    *, actor: Actor, participant: Participant, username: str, password: str, role: str, email: str = ""
) -> User:
    """Create a user with a password that an operator sets, and give them a role at a participant."""
    actor.must_be(STAFF)
    user = save_new_user(User(username=username, email=email), password)
    _add_member(actor, lock_participant(participant.pk), user, role)
    return user


@transaction.atomic
def invite(*, actor: Actor, participant: Participant, email: str, role: str) -> Invitation:
    """Mail someone an invitation to act for a participant. It replaces any earlier one to that address."""
    participant = _lock_to_manage(actor, participant)
    recent = AuditEntry.objects.filter(participant=participant.code, at__gt=clock.now() - timedelta(days=1))
    if recent.filter(action="invite").count() >= MAX_INVITATIONS_A_DAY:
        raise TooMany(f"The limit is {MAX_INVITATIONS_A_DAY} invitations a day.", wait_seconds=3600)
    participant.invitations.filter(email__iexact=email).delete()
    secret = secrets.token_urlsafe(32)
    invitation = participant.invitations.create(
        email=email,
        role=role,
        digest=digest_of(secret),
        invited_by_id=actor.user_id,
        expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
    )
    text = f"{actor.name} invites you to act for {participant}, as {role}. Accept within {INVITATION_DAYS} days:"
    queue_mail(email, subject=f"Join {participant.code}", text=text, url=reverse("join", args=[secret]))
    audit(actor, "invite", f"Invited {email} as {role}", participant=participant.code)
    return invitation


@transaction.atomic
def withdraw_invitation(*, actor: Actor, invitation: Invitation) -> None:
    """Delete an invitation, so that its link stops working."""
    participant = _lock_to_manage(actor, invitation.participant)
    if Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        audit(actor, "withdraw_invitation", f"Withdrew {invitation}", participant=participant.code)


@transaction.atomic
def accept_invitation(*, actor: Actor, invitation: Invitation, username: str = "", password: str = "") -> User:
    """Use up an invitation, and give its role to the actor's own user or, for a visitor, to a new one."""
    if actor.is_operator:
        raise Forbidden(Problem("permission_denied", "An operator cannot act for a participant."))
    if actor.user_id is None:
        # Before the participant's lock, as in `add_user`: this takes a lock too, and no bid should wait for the hash.
        user = save_new_user(User(username=username, email=invitation.email), password)
    else:
        user = User.objects.get(pk=actor.user_id)
    participant = lock_participant(invitation.participant_id)
    if not open_invitations().filter(pk=invitation.pk).exists():
        raise Missing(Problem("not_found", "This invitation has been used or withdrawn, or has expired."))
    Invitation.objects.filter(pk=invitation.pk).delete()
    _add_member(replace(actor, name=user.username, user_id=user.pk), participant, user, invitation.role)
    return user


@transaction.atomic
def change_role(*, actor: Actor, membership: Membership, role: str) -> Membership:
    """Change a user's role at a participant. Only an operator may demote its last administrator."""
    membership = _prepare_change(actor, membership, stays_administrator=role == Role.ADMINISTRATOR)
    if membership.role != role:
        membership.role = role
        membership.save(update_fields=["role"])
        _audit_and_notify(actor, membership.participant, "change_role", f"{membership.user} is now {role}")
    return membership


@transaction.atomic
def remove_member(*, actor: Actor, membership: Membership) -> None:
    """End a user's access to a participant, and revoke their keys for it. Bids that they entered stand."""
    membership = _prepare_change(actor, membership, stays_administrator=False)
    participant, user = membership.participant, membership.user
    participant.api_keys.filter(user=user, revoked_at=None).update(revoked_at=clock.now())
    participant.former_memberships.create(user=user, joined_at=membership.joined_at, left_at=clock.now())
    membership.delete()
    _audit_and_notify(actor, participant, "remove_member", f"{user} no longer has access")


def _lock_to_manage(actor: Actor, participant: Participant) -> Participant:
    """Check that the actor may manage the participant's users, then lock the participant and give it."""
    actor.must_act_for(participant.pk, ADMINISTRATORS, or_operators=STAFF)
    return lock_participant(participant.pk)


def _prepare_change(actor: Actor, membership: Membership, *, stays_administrator: bool) -> Membership:
    """Check that a membership may be changed or removed, and give it as it stands under the participant's lock.

    If the user stops being an administrator, the invitations that they sent are deleted.
    """
    participant = _lock_to_manage(actor, membership.participant)
    current = participant.memberships.filter(pk=membership.pk).first()
    if current is None:
        raise Missing(Problem("not_found", f"{membership.user} has already been removed."))
    if current.is_administrator and not stays_administrator:
        administrators = participant.memberships.filter(role=Role.ADMINISTRATOR, user__is_active=True)
        other_administrators = administrators.exclude(pk=current.pk)
        if not (actor.is_operator or other_administrators.exists()):
            raise Refusal(Problem("last_administrator", "Make someone else an administrator first."))
        participant.invitations.filter(invited_by=current.user).delete()
    return current


def _add_member(actor: Actor, participant: Participant, user: User, role: str) -> None:
    """Give a user a role at a participant, and audit that.

    Notify the participant, unless this is its first user ever.
    """
    if participant.memberships.filter(user=user).exists():
        raise Refusal(Problem("already_a_member", f"{user} already acts for {participant.code}."))
    if participant.memberships.count() >= MAX_MEMBERS:
        raise Refusal(Problem("too_many_users", f"{participant.code} has {MAX_MEMBERS} users, which is the most."))
    summary = f"{user} has access, as {role}"
    if participant.memberships.exists() or participant.former_memberships.exists():
        _audit_and_notify(actor, participant, "add_user", summary)
    else:
        audit(actor, "add_user", summary, participant=participant.code)
    participant.memberships.create(user=user, role=role, joined_at=clock.now())


def _audit_and_notify(actor: Actor, participant: Participant, action: str, summary: str) -> None:
    """Audit a change of access, and notify the participant of it and of who made it."""
    audit(actor, action, summary, participant=participant.code)
    done_by = f"the operator ({actor.name})" if actor.is_operator else actor.name
    notify(participant, Notice.Kind.ACCESS, subject=summary, text=f"This was done by {done_by}.", url=reverse("team"))
