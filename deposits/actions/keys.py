"""Making and revoking API keys, and recording their use."""

import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from deposits.models import ApiKey
from deposits.models.access import digest_of
from deposits.queries.access import live_keys
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.prepared import execute_later
from tra_portal.fragments.audit import audit
from tra_portal.models import User
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import ADMINISTRATORS, FINANCE, OPERATORS, STAFF

MAX_KEYS = 50
PREFIX_LENGTH = 10

_NOTE_USE = f"""
    UPDATE {ApiKey._meta.db_table} SET last_used_at = %s
    WHERE id = ANY(ARRAY(SELECT id FROM {ApiKey._meta.db_table} WHERE id = ANY(%s) FOR NO KEY UPDATE SKIP LOCKED))
"""


@transaction.atomic
def create_api_key(*, actor: Actor, name: str, scope: str, days: int) -> str:
    """Make an API key that acts as the actor, and give its secret, which is stored nowhere."""
    actor.must_be(ADMINISTRATORS | OPERATORS)
    assert actor.user_id is not None
    if scope == ApiKey.Scope.TRADE and actor.is_operator:
        raise Refusal(Problem("invalid_choice", "An operator does not trade.", "scope"))
    if scope == ApiKey.Scope.DATA and not actor.is_one_of(FINANCE):
        raise Refusal(Problem("invalid_choice", "Only an operator in finance imports market data.", "scope"))
    if live_keys().filter(user=actor.user_id).count() >= MAX_KEYS:
        raise Refusal(Problem("too_many_keys", f"You have {MAX_KEYS} keys, which is the most. Revoke one first."))
    secret = f"tra_{secrets.token_hex(32)}"
    key = ApiKey.objects.create(
        user_id=actor.user_id,
        participant_id=actor.participant_id,
        generation=User.objects.get(pk=actor.user_id).generation,
        name=name,
        scope=scope,
        prefix=secret[:PREFIX_LENGTH],
        digest=digest_of(secret),
        created_at=clock.now(),
        expires_at=timezone.now() + timedelta(days=days),
    )
    audit(
        actor, "create_api_key", f"Made the API key {key}: {scope}, for {days} days", participant=_participant_code(key)
    )
    return secret


@transaction.atomic
def revoke_api_key(*, actor: Actor, key: ApiKey) -> None:
    """Revoke an API key. Revoking it again does nothing."""
    if key.participant_id:
        actor.must_act_for(key.participant_id, ADMINISTRATORS, or_operators=STAFF)
    elif key.user_id != actor.user_id:
        actor.must_be(STAFF)
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=clock.now()):
        audit(actor, "revoke_api_key", f"Revoked the API key {key}", participant=_participant_code(key))


def note_use(*, key: ApiKey) -> None:
    """Record when a key was last used."""
    note_uses(keys=[key])


def note_uses(*, keys: Iterable[ApiKey]) -> None:
    """Record when these keys were last used.

    It writes a key once a minute at most, and never waits for another request, so that it does not slow a bid.
    """
    now = timezone.now()
    if due_ids := [key.pk for key in keys if key.last_used_at is None or now - key.last_used_at > timedelta(minutes=1)]:
        execute_later(_NOTE_USE, now, due_ids)


def _participant_code(key: ApiKey) -> str:
    """Give the code of the key's participant, or "" for an operator's key."""
    return key.participant.code if key.participant else ""
