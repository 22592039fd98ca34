"""Telling a participant's counterparties of a notice of intent to suspend it, and of a suspension (2.4.4, 2.4.5)."""

from django.db import transaction
from django.urls import reverse

from bilaterals.models import SuspensionNotice
from bilaterals.queries.contracts import counterparties_of
from deposits.fragments.notices import notify, notify_each
from deposits.models import Participant, Suspension
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.roles import STAFF


@transaction.atomic
def give_notice_of_intent(*, actor: Actor, participant: Participant, reason: str) -> SuspensionNotice:
    """Issue a notice of intent to suspend a participant. It hears the reason, and its counterparties only the fact."""
    actor.must_be(STAFF)
    subject = f"The operator intends to suspend {participant.code}"
    notify(participant, Notice.Kind.ACCESS, subject=subject, text=f"The reason: {reason}", url=reverse("dashboard"))
    return _tell_counterparties(actor, SuspensionNotice(participant=participant, reason=reason), subject)


@transaction.atomic
def tell_of_suspension(*, suspension: Suspension) -> None:
    """Tell a suspended participant's counterparties, once."""
    if not SuspensionNotice.objects.filter(suspension=suspension).exists():
        notice = SuspensionNotice(participant=suspension.participant, suspension=suspension, reason=suspension.reason)
        _tell_counterparties(SCHEDULER, notice, f"The operator has suspended {suspension.participant.code}")


def _tell_counterparties(actor: Actor, notice: SuspensionNotice, subject: str) -> SuspensionNotice:
    """Notify the counterparties of an unsaved notice's participant, and save the notice."""
    notice.issued_at = clock.now()
    notice.issued_by = actor.name
    counterparties = counterparties_of(notice.participant, notice.issued_at.date())
    notice.counterparties = [counterparty.code for counterparty in counterparties]
    notice.save()
    text = f"You are told because you have bilateral contract data with {notice.participant}. That data still stands."
    texts = {counterparty.pk: text for counterparty in counterparties}
    notify_each(texts, Notice.Kind.ACCESS, subject=subject, url=reverse("contracts"))
    audit(actor, "tell_counterparties", f"{subject}. Its counterparties were told", participant=notice.participant.code)
    return notice
