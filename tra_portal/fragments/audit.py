"""Writing the audit log: what was done, and what was refused."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import partial

from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import needs
from tra_portal.models import AuditEntry, User
from tra_portal.rules.refusals import Forbidden

_refusals: ContextVar[list[Callable[[], None]] | None] = ContextVar("refusals", default=None)


@needs()
def audit(
    actor: Actor,
    action: str,
    summary: str,
    *,
    participant: str = "",
    about: User | None = None,
    at: datetime | None = None,
) -> None:
    """Add an entry to the audit log. Call it in the action's transaction, so that both stand or fall together.

    `participant` is the code of the participant concerned, and `about` the user whose sign-in is concerned.
    """
    insert_later([new_audit_entry(actor, action, summary, participant=participant, about=about, at=at or clock.now())])


@needs()
def new_audit_entry(
    actor: Actor, action: str, summary: str, *, participant: str, at: datetime, about: User | None = None
) -> AuditEntry:
    """Make an unsaved audit entry, for a caller that saves many with one statement."""
    return unsaved(
        AuditEntry,
        at=at,
        actor=actor.name,
        user_id=actor.user_id,
        channel=actor.channel,
        address=actor.address,
        action=action,
        participant=participant,
        about_id=about.pk if about else None,
        summary=summary,
    )


@needs()
def audit_refusal(actor: Actor, action: str, summary: str, *, participant: str = "") -> None:
    """Hold an audit entry back until the request ends, since a refusal rolls back its own transaction.

    Outside `keeping_refusals`, nothing is written.
    """
    if (waiting := _refusals.get()) is not None:
        waiting.append(partial(audit, actor, action, summary, participant=participant))


@needs()
@contextmanager
def keeping_refusals() -> Iterator[None]:
    """Collect the entries given to `audit_refusal` in the block, and write them if it ends without an exception."""
    waiting: list[Callable[[], None]] = []
    token = _refusals.set(waiting)
    try:
        yield
    finally:
        _refusals.reset(token)
    for write in waiting:
        write()


@needs()
@contextmanager
def forbidden_audited(actor: Actor, *, participant: str) -> Iterator[None]:
    """Audit any Forbidden that the block raises as a refused change, and raise it again."""
    try:
        yield
    except Forbidden as refusal:
        audit_refusal(actor, "refuse_change", f"Was refused a change. {refusal}", participant=participant)
        raise
