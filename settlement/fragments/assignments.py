"""Ending an assignment, and telling its parties how it stands."""

from collections.abc import Sequence

from django.urls import reverse

from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.models import Assignment
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit

Status = Assignment.Status


@needs(Need.BOOKS)
def end_assignment(actor: Actor, assignment: Assignment, status: Status, why: str = "") -> Assignment:
    """Give an assignment its last status, and notify both parties. `why` is appended to the news as it stands."""
    assignment.status = status
    assignment.due_at = None
    assignment.ended_at = clock.now()
    assignment.save()
    record_progress(actor, assignment, f"is {status}{why}", tell=[assignment.assignor, assignment.assignee])
    close_alerts(f"verify:{assignment.pk}")
    return assignment


@needs(Need.BOOKS)
def record_progress(actor: Actor, assignment: Assignment, news: str, *, tell: Sequence[Participant]) -> None:
    """Audit the news of an assignment, and send it as a notice to the participants in `tell`."""
    text = (
        f"{assignment.mw:,} MW of {assignment.path} for {assignment.months_in_words}, "
        f"from {assignment.assignor} to {assignment.assignee}."
    )
    audit(
        actor, f"assignment_{assignment.status}", f"{assignment} {news}. {text}", participant=assignment.assignor.code
    )
    for participant in tell:
        notify(
            participant,
            Notice.Kind.HOLDING,
            subject=f"{assignment} {news}",
            text=text,
            url=reverse("holdings"),
            assignment=assignment.pk,
        )
