"""Auditing the bids and withdrawals that are refused."""

from collections.abc import Iterator
from contextlib import contextmanager

from auctions.models import Round
from deposits.models import Participant
from tra_portal.actors import Actor
from tra_portal.database.needs import needs
from tra_portal.fragments.audit import audit_refusal
from tra_portal.monitoring.tracing import mark_as_bid
from tra_portal.rules.refusals import Refusal


@needs()
@contextmanager
def refusals_audited(*, actor: Actor, round: Round, participant: Participant) -> Iterator[None]:
    """Audit any refusal of the bid or withdrawal that is tried in the block, and raise it again."""
    mark_as_bid()
    try:
        yield
    except Refusal as refusal:
        audit_refused_bid(actor, round, participant, refusal)
        raise


@needs()
def audit_refused_bid(actor: Actor, round: Round, participant: Participant, refusal: Refusal) -> None:
    """Audit the refusal of a bid or withdrawal. Only the codes are kept, since the reasons repeat the bid."""
    codes = ", ".join(sorted({problem.code for problem in refusal.problems}))
    audit_refusal(actor, "refuse_bid", f"Was refused in {round}: {codes}", participant=participant.code)
