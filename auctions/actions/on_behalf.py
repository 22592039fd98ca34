"""Bids that come by another route, for a participant who cannot reach the portal (Manual H.2)."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction

from auctions.actions.bidding import submit_bids, withdraw_bid
from auctions.models import Path, Round
from auctions.models.bids import BY_OPERATOR
from auctions.rules.bids import BidEntry
from deposits.models import Participant
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.rules.refusals import Problem, Refusal


@transaction.atomic
def enter_bids(
    *, actor: Actor, round: Round, participant: Participant, entries: Sequence[BidEntry], reason: str
) -> None:
    """Under the same checks. The operator learns nothing of the participant's other bids, and gets no receipt."""
    try:
        submit_bids(
            actor=_acting_for(actor, participant), round=round, participant=participant, entries=entries, note=reason
        )
    except Refusal as refusal:
        over = Problem("limit_exceeded", f"This is more than {participant.code}'s limit leaves room for.")
        raise type(refusal)(*(over if each.code == over.code else each for each in refusal.problems)) from None
    audit(actor, "enter_bids", f"Entered bids in {round} for the participant: {reason}", participant=participant.code)


@transaction.atomic
def enter_withdrawal(*, actor: Actor, round: Round, participant: Participant, path: Path, reason: str) -> None:
    withdraw_bid(
        actor=_acting_for(actor, participant), round=round, participant=participant, path=path.name, note=reason
    )
    audit(actor, "enter_withdrawal", f"Withdrew a bid in {round} for it: {reason}", participant=participant.code)


def _acting_for(actor: Actor, participant: Participant) -> Actor:
    actor.must_be_operator()
    return replace(actor, channel=BY_OPERATOR, participant_id=participant.pk)
