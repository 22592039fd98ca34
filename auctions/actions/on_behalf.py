"""Bids that come by another route, for a participant who cannot reach the portal (Manual H.2)."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction

from auctions.actions.bidding import submit_bids, withdraw_bid
from auctions.fragments.refused_bids import refusals_audited
from auctions.models import Path, Round
from auctions.models.bids import BY_OPERATOR
from auctions.rules.bids import BidEntry
from deposits.models import Participant
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS, Role


@transaction.atomic
def enter_bids(
    *, actor: Actor, round: Round, participant: Participant, entries: Sequence[BidEntry], reason: str
) -> Sequence[Problem]:
    """Submit bids as an operator on a participant's behalf, and give any warnings about the prices.

    The checks are those of any bid. The operator learns nothing of the participant's other bids, and gets no receipt.
    """
    acting = _acting_for(actor, participant)
    try:
        with refusals_audited(actor=actor, round=round, participant=participant):
            submission = submit_bids(actor=acting, round=round, participant=participant, entries=entries, note=reason)
    except Refusal as refusal:
        over_limit = Problem("limit_exceeded", f"This is more than {participant.code}'s limit leaves room for.")
        raise type(refusal)(
            *(over_limit if problem.code == over_limit.code else problem for problem in refusal.problems)
        ) from None
    audit(actor, "enter_bids", f"Entered bids in {round} for the participant: {reason}", participant=participant.code)
    return submission.warnings


@transaction.atomic
def enter_withdrawal(*, actor: Actor, round: Round, participant: Participant, path: Path, reason: str) -> None:
    """Withdraw a bid as an operator on a participant's behalf. The participant gets the receipt."""
    acting = _acting_for(actor, participant)
    with refusals_audited(actor=actor, round=round, participant=participant):
        withdraw_bid(actor=acting, round=round, participant=participant, path=path.name, note=reason)
    audit(actor, "enter_withdrawal", f"Withdrew a bid in {round} for it: {reason}", participant=participant.code)


def _acting_for(actor: Actor, participant: Participant) -> Actor:
    """Check that the operator may run auctions, and give it as an actor who trades for the participant."""
    actor.must_be(AUCTIONS)
    return replace(actor, channel=BY_OPERATOR, participant_id=participant.pk, roles={Role.TRADER})
