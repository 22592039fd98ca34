"""Issuing advisories, and taking them down."""

from datetime import datetime

from django.db import transaction

from auctions.fragments.advisories import publish_advisory
from auctions.models.contingencies import Advisory
from auctions.queries.contingencies import advisories_in_force
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.roles import AUCTIONS

MAX_ADVISORY_LENGTH = 5000


@transaction.atomic
def issue_advisory(*, actor: Actor, subject: str, text: str, shown_until: datetime | None = None) -> Advisory:
    """Publish an advisory on every page, and notify every participant of it."""
    return publish_advisory(actor, subject=subject, text=text, shown_until=shown_until)


@transaction.atomic
def end_advisory(*, actor: Actor, advisory: Advisory) -> Advisory:
    """Take an advisory off the pages now, if it is still shown. It stays in the list."""
    actor.must_be(AUCTIONS)
    if advisories_in_force().filter(pk=advisory.pk).update(shown_until=clock.now()):
        audit(actor, "end_advisory", f"Took down the advisory: {advisory}")
    return Advisory.objects.get(pk=advisory.pk)
