"""The auctions' part in voiding a published result."""

from collections.abc import Sequence

from django.db.models import Sum

from auctions.fragments.offers import keep_feasible
from auctions.fragments.rounds import put_on_hold
from auctions.models import PathResult, Round
from deposits.fragments.commitments import set_commitments
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit


@needs(Need.BOOKS, Need.CALENDAR, Need.ROUND)
def void_rounds(actor: Actor, rounds: Sequence[Round], reason: str) -> None:
    """Void the results of a round and those after it, as part of settlement's action. `rounds` is all of these.

    Each that has opened goes back to its book as it stood, and is held until the operator clears, reopens or cancels
    it.
    """
    now = clock.now()
    live = [round for round in rounds if round.stage != Round.Stage.CANCELLED]
    PathResult.objects.filter(round__in=live).update(voided_at=now)
    rounds[0].auction.returned.all().delete()
    for round in live:
        has_opened = round.has_opened(now)
        if round != live[0]:
            round.offers.update(carried_mw=0)
            round.offers_final = False
            round.opened_at = round.opened_at or (now if has_opened else None)
        if round.published_at:
            round.published_at = None
            round.result_changed_at = now
        round.save()
        if has_opened:
            exposures = round.book.values_list("participant").annotate(Sum("revision__exposure_cents"))
            set_commitments(round.key, dict(exposures), cut_off_date=round.deposit_due_date, is_sealed=True)
            put_on_hold(actor, round, f"The result of {live[0]} is void: {reason}")
    audit(actor, "void_result", f"Voided the result of {live[0]}: {reason}")
    keep_feasible(actor)  # What went unsold is on offer again, and another auction may have taken its room.
