"""The first of a bid's two locks. Bids share their round's lock; whatever changes the round itself has it alone."""

from auctions.models import Round
from tra_portal import locks
from tra_portal.rules.refusals import Missing, Problem


def lock_round(round_id: int, *, shared: bool = False) -> Round:
    """Gives the row as it stands once the lock is held. Take an auction's rounds in the order of their numbers."""
    locks.hold(f"round:{round_id}", shared=shared)
    try:
        return Round.objects.select_related("auction").get(pk=round_id)
    except Round.DoesNotExist:
        raise Missing(Problem("not_found", "This round is no longer scheduled.")) from None
