"""An organisation's application to become a participant, and the operator's decision on it."""

from datetime import date, timedelta

from django.db import transaction
from django.urls import reverse

from deposits.actions.members import invite
from deposits.actions.participants import authorise_participant, register_participant
from deposits.models import Applicant
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.fragments.outbox import queue_mail
from tra_portal.fragments.saving import save_valid
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on
from tra_portal.rules.refusals import Problem, Refusal, TooMany
from tra_portal.rules.roles import STAFF, Role

MAX_AN_HOUR = 50
MAX_AN_HOUR_FROM_ONE_ADDRESS = 5


@transaction.atomic
def apply_to_join(*, actor: Actor, name: str, code: str, email: str, note: str = "") -> Applicant:
    """Record an organisation's application to become a participant, and alert the operators.

    It gives no access, and does not say whether the code is taken, which would tell who is in the market.
    """
    locks.hold("applicants")
    now = clock.now()
    recent = Applicant.objects.filter(applied_at__gt=now - timedelta(hours=1))
    if recent.count() >= MAX_AN_HOUR or recent.filter(address=actor.address).count() >= MAX_AN_HOUR_FROM_ONE_ADDRESS:
        raise TooMany("There have been too many applications in the last hour.", wait_seconds=3600)
    applicant = Applicant(name=name, code=code.upper(), email=email, note=note, address=actor.address, applied_at=now)
    save_valid(applicant)
    audit(actor, "apply_to_join", f"{applicant} applied to become a participant")
    raise_alert(
        key=f"applicant:{applicant.pk}",
        subject=f"Authorise or decline {applicant.code}",
        detail=f"{applicant} has applied. Nothing that it says has been checked.",
        url=admin_url(applicant),
        overdue_at=business_days_on(10),
    )
    return applicant


@transaction.atomic
def authorise_applicant(*, actor: Actor, applicant: Applicant, agreement_date: date, code: str = "") -> Applicant:
    """Make an applicant an authorised participant, and invite its contact as its administrator (4.8.1)."""
    applicant = _record_decision(actor, applicant, Applicant.Status.AUTHORISED)
    participant = register_participant(actor=actor, code=code or applicant.code, name=applicant.name)
    authorise_participant(actor=actor, participant=participant, agreement_date=agreement_date)
    invite(actor=actor, participant=participant, email=applicant.email, role=Role.ADMINISTRATOR)
    return applicant


@transaction.atomic
def decline_applicant(*, actor: Actor, applicant: Applicant, reason: str) -> Applicant:
    """Decline an application, and mail the reason to its contact."""
    applicant = _record_decision(actor, applicant, Applicant.Status.DECLINED)
    text = f"The application for {applicant.code} is declined: {reason}"
    audit(actor, "decline_applicant", text)
    queue_mail(applicant.email, subject="Your application is declined", text=text, url=reverse("apply"))
    return applicant


def _record_decision(actor: Actor, applicant: Applicant, status: Applicant.Status) -> Applicant:
    """Give a waiting application its final status and close its alert. Refuse if it is already decided."""
    actor.must_be(STAFF)
    if not Applicant.objects.filter(pk=applicant.pk, status=Applicant.Status.WAITING).update(status=status):
        raise Refusal(Problem("already_decided", f"The application of {applicant} is already decided."))
    close_alerts(f"applicant:{applicant.pk}")
    return Applicant.objects.get(pk=applicant.pk)
