"""Makes a retry safe: a write's answer is stored under the caller's key, in the write's own transaction."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from itertools import compress

from django.db import transaction
from django.db.models import QuerySet

from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import fetch, prepared, read_ahead
from tra_portal.models import IdempotencyRecord
from tra_portal.rules.refusals import Conflict, Problem, Refusal

KEY_PATTERN = r"^[ -~]{1,255}$"
_IS_UNUSED = f"""
    SELECT (SELECT id FROM {IdempotencyRecord._meta.db_table} WHERE owner = sent.owner AND key = sent.key) IS NULL
    FROM unnest(%s::text[], %s::text[]) AS sent (owner, key)
"""


@dataclass(frozen=True, slots=True, eq=False)
class Attempt:
    """A write that came with an idempotency key. `request` is a text that is the same on a retry."""

    actor: Actor
    key: str
    request: str

    @property
    def has_valid_key(self) -> bool:
        return bool(re.fullmatch(KEY_PATTERN, self.key))

    @property
    def owner(self) -> str:
        """Whose key it is. A participant's users share their keys."""
        actor = self.actor
        return f"participant:{actor.participant_id}" if actor.participant_id else f"user:{actor.user_id}"

    @property
    def lock_name(self) -> str:
        return f"idempotency:{self.owner}:{self.key}"

    @property
    def fingerprint(self) -> str:
        return sha256(self.request.encode(errors="backslashreplace")).hexdigest()

    def record(self, answer: str, now: datetime) -> IdempotencyRecord:
        """Make the unsaved record of its answer."""
        return unsaved(
            IdempotencyRecord,
            owner=self.owner,
            key=self.key,
            fingerprint=self.fingerprint,
            answer=answer,
            created_at=now,
        )


@transaction.atomic
def run_once(*, actor: Actor, key: str, request: str, work: Callable[[], str]) -> str:
    """Do `work` and keep its answer, or give the answer kept for this key. A refusal leaves the key unused."""
    attempt = Attempt(actor, key, request)
    if not attempt.has_valid_key:
        raise Refusal(Problem("invalid_idempotency_key", "An idempotency key is 1 to 255 printable ASCII characters."))
    read_ahead(locks.hold_query(attempt.lock_name), _locked_record.query(attempt.owner, key), clock.NOW)
    locks.hold(attempt.lock_name)  # A retry that overtakes the first attempt waits for its answer.
    records = _locked_record(attempt.owner, key)
    now = clock.now()
    for record in records:
        if record.fingerprint != attempt.fingerprint:
            detail = "This idempotency key was used for a different request. Use a new key."
            raise Conflict(Problem("idempotency_key_reused", detail))
        return record.answer
    answer = work()
    insert_later([attempt.record(answer, now)])
    return answer


@transaction.atomic
def run_new_attempts(*, attempts: Sequence[Attempt], work: Callable[[set[Attempt]], Mapping[Attempt, str]]) -> None:
    """Give `work` those of a batch's attempts whose keys are new, and keep the answers that it gives for any of them.

    It waits for no other attempt. One whose key is invalid, used or in use is left out, and is for `run_once`.
    """
    first_by_key: dict[str, Attempt] = {}
    for attempt in attempts:
        if attempt.has_valid_key:
            first_by_key.setdefault(attempt.lock_name, attempt)
    if not first_by_key:
        work(set())
        return
    lock_names, firsts = list(first_by_key), first_by_key.values()
    unused = Query(_IS_UNUSED, ([attempt.owner for attempt in firsts], [attempt.key for attempt in firsts]))
    read_ahead(locks.hold_if_free_query(lock_names), unused, clock.NOW)
    locked = set(compress(firsts, locks.hold_if_free(lock_names)))
    new = set(compress(firsts, [is_unused for (is_unused,) in fetch(unused.sql, *unused.values)]))
    now = clock.now()
    answers = work(locked & new)
    insert_later([attempt.record(answer, now) for attempt, answer in answers.items()])


@prepared
def _locked_record(owner: str, key: str) -> QuerySet[IdempotencyRecord]:
    """Find and lock a key's record. Locking is a write, so the answer is given again only once any standby has it."""
    return IdempotencyRecord.objects.select_for_update().filter(owner=owner, key=key)
