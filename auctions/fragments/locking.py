"""The locks on the calendar and on rounds.

A round's is the first of a bid's two locks. Bids share it; whatever changes the round itself has it alone.
"""

from auctions.models import Round
from auctions.queries.rounds import round_query, round_with_id
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.needs import Need, needs
from tra_portal.database.pipeline import Query
from tra_portal.rules.refusals import Missing, Problem, Refusal
from tra_portal.rules.roles import AUCTIONS


@needs(Need.TRANSACTION)
def lock_round(round_id: int, *, shared: bool = False) -> Round:
    """Lock a round, and give its row as it then stands. Take an auction's rounds in the order of their numbers."""
    locks.hold(_lock_name(round_id), shared=shared)
    round = round_with_id(round_id)
    if round is None:
        raise Missing(Problem("not_found", "This round is no longer scheduled."))
    return round


@needs(Need.TRANSACTION)
def share_round_if_free(round_id: int) -> Round | None:
    """Share a round's lock and give its row. Give None if that would mean waiting, or there is no such round."""
    [is_taken] = locks.hold_if_free([_lock_name(round_id)], shared=True)
    return round_with_id(round_id) if is_taken else None


@needs()
def shared_lock_queries(round_id: int) -> list[Query]:
    """Give the queries that `lock_round` runs to share a round's lock."""
    return [locks.hold_query(_lock_name(round_id), shared=True), round_query(round_id)]


@needs()
def share_if_free_queries(round_id: int) -> list[Query]:
    """Give the queries that `share_round_if_free` runs."""
    return [locks.hold_if_free_query([_lock_name(round_id)], shared=True), round_query(round_id)]


def _lock_name(round_id: int) -> str:
    return f"round:{round_id}"


@needs(Need.TRANSACTION)
def lock_calendar() -> None:
    """Take the lock for changing dates, limits or offers. It comes after the books' lock, and before any round's."""
    locks.hold("calendar")


@needs(Need.TRANSACTION)
def lock_rounds(auction_id: int) -> list[Round]:
    """Lock the calendar and then all of an auction's rounds, and give them.

    They share one fresh copy of the auction.
    """
    lock_calendar()
    numbered = Round.with_drafts.filter(auction_id=auction_id).order_by("number")
    if not (rounds := [lock_round(pk) for pk in numbered.values_list("pk", flat=True)]):
        raise Missing(Problem("not_found", "This auction is no longer scheduled."))
    for round in rounds:
        round.auction = rounds[0].auction
    return rounds


@needs(Need.TRANSACTION)
def lock_rounds_on_offer() -> None:
    """Lock the calendar and every round of the auctions that have rights on offer.

    It is for an action that may cut offers after it has locked a participant, since a round's lock comes first.
    """
    lock_calendar()
    on_offer = Round.objects.filter(stage__in=Round.PENDING, offers__isnull=False).values("auction")
    for round_id in Round.objects.filter(auction__in=on_offer).order_by("pk").values_list("pk", flat=True):
        lock_round(round_id)


@needs(Need.TRANSACTION)
def lock_pending(actor: Actor, round: Round) -> tuple[Round, list[Round]]:
    """Check the operator and lock the whole auction, for a change to a round that is still to clear.

    Gives that round, and the later ones that are still to clear too. Refuses a round at any other stage.
    """
    actor.must_be(AUCTIONS)
    round, *later = lock_rounds(round.auction_id)[round.number - 1 :]
    if not round.is_pending:
        raise Refusal(Problem("wrong_status", f"{round} cannot be changed so, because its status is {round.stage}."))
    return round, [later_round for later_round in later if later_round.is_pending]
