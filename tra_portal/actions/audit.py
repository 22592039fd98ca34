from datetime import datetime

from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.models import AuditEntry


def audit(actor: Actor, action: str, summary: str, *, participant: str = "", at: datetime | None = None) -> None:
    """Called inside an action's transaction, so that the entry and the change stand or fall together."""
    AuditEntry.objects.create(
        at=at or clock.now(),
        actor=actor.name,
        user_id=actor.user_id,
        channel=actor.channel,
        address=actor.address,
        action=action,
        participant=participant,
        summary=summary,
    )
