from datetime import datetime

from django.db import transaction

from auctions.models.contingencies import Advisory
from auctions.queries.contingencies import advisories_in_force
from deposits.actions.notices import notify_all
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.queries import business_days_on
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS

SHOWN_BUSINESS_DAYS = 2
MAX_ADVISORY_LENGTH = 5000


@transaction.atomic
def issue_advisory(*, actor: Actor, subject: str, text: str, shown_until: datetime | None = None) -> Advisory:
    """Every contingency calls this before it changes anything, so the two stand or fall together (4.1.7)."""
    actor.must_be(AUCTIONS)
    now = clock.now()
    if shown_until and shown_until <= now:
        raise Refusal(Problem("in_the_past", "That time has passed.", "shown_until"))
    advisory = Advisory.objects.create(
        subject=subject, text=text, issued_at=now, shown_until=shown_until or business_days_on(SHOWN_BUSINESS_DAYS)
    )
    audit(actor, "issue_advisory", f"Issued the advisory: {subject}")
    notify_all(
        Notice.Kind.ADVISORY,
        subject=f"Advisory: {subject}",
        text=text,
        url=advisory.get_absolute_url(),
        advisory=advisory.pk,
    )
    return advisory


@transaction.atomic
def end_advisory(*, actor: Actor, advisory: Advisory) -> Advisory:
    actor.must_be(AUCTIONS)
    if advisories_in_force().filter(pk=advisory.pk).update(shown_until=clock.now()):
        audit(actor, "end_advisory", f"Took down the advisory: {advisory}")
    return Advisory.objects.get(pk=advisory.pk)


def announce(actor: Actor, subject: str, what: str, reason: str) -> None:
    issue_advisory(actor=actor, subject=subject, text=f"{what} Reason: {reason}")
