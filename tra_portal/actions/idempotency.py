"""Makes a retry safe: a write's answer is stored under the caller's key, in the write's own transaction."""

import re
from collections.abc import Callable
from hashlib import sha256

from django.db import transaction
from django.db.models import QuerySet

from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.prepared import prepared, read_ahead
from tra_portal.models import IdempotencyRecord
from tra_portal.rules.refusals import Conflict, Problem, Refusal

KEY_PATTERN = r"^[ -~]{1,255}$"


@transaction.atomic
def run_once(*, actor: Actor, key: str, request: str, work: Callable[[], str]) -> str:
    """Do `work` and keep its answer, or give the answer kept for this key. A refusal leaves the key unused."""
    if not re.fullmatch(KEY_PATTERN, key):
        raise Refusal(Problem("invalid_idempotency_key", "An idempotency key is 1 to 255 printable ASCII characters."))
    owner = f"participant:{actor.participant_id}" if actor.participant_id else f"user:{actor.user_id}"
    fingerprint = sha256(request.encode(errors="backslashreplace")).hexdigest()

    lock = f"idempotency:{owner}:{key}"
    read_ahead(locks.hold_query(lock), _locked_record.query(owner, key), clock.NOW)
    locks.hold(lock)  # A retry that overtakes the first attempt waits for its answer.
    records = _locked_record(owner, key)
    now = clock.now()
    for record in records:
        if record.fingerprint != fingerprint:
            detail = "This idempotency key was used for a different request. Use a new key."
            raise Conflict(Problem("idempotency_key_reused", detail))
        return record.answer
    answer = work()
    record = unsaved(IdempotencyRecord, owner=owner, key=key, fingerprint=fingerprint, answer=answer, created_at=now)
    insert_later([record])
    return answer


@prepared
def _locked_record(owner: str, key: str) -> QuerySet[IdempotencyRecord]:
    """Find and lock a key's record. Locking is a write, so the answer is given again only once any standby has it."""
    return IdempotencyRecord.objects.select_for_update().filter(owner=owner, key=key)
