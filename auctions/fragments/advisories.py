"""Public advisories, which come before the contingencies that they announce (4.1.7)."""

from datetime import datetime

from django.utils.text import Truncator

from auctions.models.contingencies import Advisory
from auctions.rules.timeline import with_titles
from deposits.fragments.notices import notify_all
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_days_on
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS

SHOWN_BUSINESS_DAYS = 2
MAX_NOTICE_SUBJECT = 300  # Titles can take an advisory's subject past what a notice holds.


@needs(Need.TRANSACTION)
def publish_advisory(actor: Actor, *, subject: str, text: str, shown_until: datetime | None = None) -> Advisory:
    """Publish an advisory, and notify every participant of it."""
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
        subject=Truncator(f"Advisory: {with_titles(subject)}").chars(MAX_NOTICE_SUBJECT),
        text=with_titles(text),
        url=advisory.get_absolute_url(),
        advisory=advisory.pk,
    )
    return advisory


@needs(Need.TRANSACTION)
def announce(actor: Actor, subject: str, what: str, reason: str) -> None:
    """Publish a contingency's advisory. Call it before the change, so that the two stand or fall together."""
    publish_advisory(actor, subject=subject, text=f"{what} Reason: {reason}")
