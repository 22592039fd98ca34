"""Saving a proposal for a second operator to decide."""

from typing import TypeVar

from settlement.models import Approvable
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on
from tra_portal.rules.money import dollars

Proposal = TypeVar("Proposal", bound=Approvable)


@needs(Need.TRANSACTION)
def save_proposal(actor: Actor, proposal: Proposal) -> Proposal:
    """Save a new proposal, audit it, and alert the operators that it needs a decision."""
    proposal.proposed_by_id = actor.user_id  # type: ignore[assignment]  # Only a data change can have no user.
    proposal.proposed_at = clock.now()
    proposal.save()
    description = f"{str(proposal).lower()}, of {dollars(proposal.amount_cents)}"
    audit(actor, "propose", f"Proposed {description}: {proposal.reason}")
    raise_alert(
        key=f"approve:{proposal}",
        subject=f"Approve or reject {description}",
        detail=f"{actor.name} proposed it, so another operator must approve it.",
        url=admin_url(proposal),
        overdue_at=business_days_on(2),
    )
    return proposal
