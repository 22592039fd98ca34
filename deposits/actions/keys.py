import secrets

from django.db import transaction

from deposits.models import ApiKey
from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.rules.refusals import Problem, Refusal

MAX_KEYS = 50
PREFIX_LENGTH = 10


@transaction.atomic
def create_api_key(*, actor: Actor, name: str) -> str:
    """A key for the actor's own use. Gives the secret, which is stored nowhere."""
    assert actor.user_id is not None
    if ApiKey.objects.filter(user_id=actor.user_id, revoked_at=None).count() >= MAX_KEYS:
        raise Refusal(Problem("too_many_keys", f"You have {MAX_KEYS} keys, which is the most. Revoke one first."))
    secret = f"tra_{secrets.token_hex(32)}"
    key = ApiKey.objects.create(
        user_id=actor.user_id,
        participant_id=actor.participant_id,
        name=name,
        prefix=secret[:PREFIX_LENGTH],
        digest=ApiKey.digest_of(secret),
        created_at=clock.now(),
    )
    audit(actor, "create_api_key", f"Made the API key {key}", participant=_code(key))
    return secret


@transaction.atomic
def revoke_api_key(*, actor: Actor, key: ApiKey) -> None:
    if key.participant_id:
        actor.must_act_for(key.participant_id, or_operator=True)
    else:
        actor.must_be_operator()
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=clock.now()):
        audit(actor, "revoke_api_key", f"Revoked the API key {key}", participant=_code(key))


def _code(key: ApiKey) -> str:
    return key.participant.code if key.participant else ""
