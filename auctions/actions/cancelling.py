"""Cancelling all or part of an auction (4.1.6.3), and asking for bids again. Each removed bid gets a receipt."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import F

from auctions.fragments.advisories import announce
from auctions.fragments.bids import remove_bids
from auctions.fragments.locking import lock_pending, lock_rounds
from auctions.fragments.offers import mark_changed
from auctions.fragments.rounds import finalise_offers
from auctions.models import Auction, Path, Round
from auctions.queries.offers import is_under_way
from auctions.queries.rounds import offers_in, with_status
from auctions.rules.timeline import LONG_TERM
from deposits.fragments.returns import review_returns
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import show_instant
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import AUCTIONS

_REMOVED = "Bids are removed, and no longer count against bidding limits."


@transaction.atomic
def cancel_round(*, actor: Actor, round: Round, reason: str) -> Round:
    """Cancel a round that is still to clear, and remove its bids.

    Its MW go to the next round, if there is one, and otherwise to later auctions.
    """
    round, later = lock_pending(actor, round)
    if round.auction.kind == LONG_TERM and round.auction.offers_set_at is None:
        raise Refusal(Problem("no_offers", f"{round.auction} has no offers yet. Set them, or cancel all of it."))
    passed_on = f" Its MW are added to {later[0]}." if later else ""
    announce(actor, f"{round} is cancelled", f"{_REMOVED}{passed_on}", reason)
    if later:
        for offer in round.offers.all():
            later[0].offers.filter(path=offer.path_id).update(
                planned_mw=F("planned_mw") + offer.planned_mw, carried_mw=offer.carried_mw
            )
        if round.offers_final:
            finalise_offers(later[0])
    _cancel_and_remove_bids(actor, round, reason)
    return with_status(round)


@transaction.atomic
def cancel_auction(*, actor: Actor, auction: Auction, reason: str) -> Auction:
    """Cancel all of an auction's rounds that are still to clear. It is refused if any round is published."""
    actor.must_be(AUCTIONS)
    rounds = lock_rounds(auction.pk)
    if published := [round for round in rounds if round.is_published]:
        detail = f"{published[0]} is published. Have it voided first, or cancel only the rounds that are left."
        raise Refusal(Problem("has_results", detail))
    if not (pending := [round for round in rounds if round.is_pending]):
        raise Refusal(Problem("wrong_status", f"{auction} is a draft, or is already cancelled."))
    announce(actor, f"{auction} is cancelled", _REMOVED, reason)
    for round in pending:
        _cancel_and_remove_bids(actor, round, reason)
    return rounds[0].auction


@transaction.atomic
def cancel_paths(*, actor: Actor, round: Round, paths: Sequence[Path], reason: str) -> Round:
    """Stop selling some paths in this round and the auction's later ones, and remove the bids on them."""
    round, later = lock_pending(actor, round)
    offered = {offer.path for offer in offers_in(round)}
    refuse_if_any(
        Problem("unknown_path", f"{round} has no path {path}.", "paths") for path in paths if path not in offered
    )
    if not paths:
        raise Refusal(Problem("required", "Choose at least one path.", "paths"))
    if round.number > 1 and not is_under_way(list(round.auction.rounds.all())):
        raise Refusal(Problem("not_opened", f"Until {round.auction} opens, a path is cancelled from its first round."))
    names = ", ".join(map(str, paths))
    what = f"Nothing is sold on {names} in it or in any later round. On those paths: {_REMOVED.lower()}"
    announce(actor, f"Part of {round} is cancelled", what, reason)
    for affected_round in (round, *later):
        remove_bids(
            actor, affected_round, affected_round.book.filter(path__in=paths), f"The path was cancelled: {reason}"
        )
        affected_round.offers.filter(path__in=paths).delete()
    if round.number == 1:
        round.auction.quantities.filter(path__in=paths).update(mw=0, override_mw=0, reason=reason)
    mark_changed(round.auction)
    audit(actor, "cancel_paths", f"Cancelled {names} in {round}: {reason}")
    return with_status(round)


@transaction.atomic
def ask_to_resubmit(*, actor: Actor, round: Round, reason: str, remove: bool = False) -> Round:
    """Ask participants, in an advisory, to check and resend their bids in a round (Manual H.2).

    With `remove`, all standing bids are removed, so that only those that are sent again count.
    """
    round, _ = lock_pending(actor, round)
    if round.stage != Round.Stage.BIDDING or round.closes_at <= clock.now():
        raise Refusal(Problem("window_closed", f"Nobody could resubmit in {round}. Extend or resume it first."))
    what = (
        "All bids are removed. Send yours again" if remove else "Check your standing bids, and resend any that is wrong"
    )
    announce(actor, f"Resubmit your bids in {round}", f"{what} by {show_instant(round.closes_at)}.", reason)
    if remove:
        remove_bids(actor, round, round.book.all(), f"Bids were to be resubmitted: {reason}")
    audit(
        actor, "ask_to_resubmit", f"Asked for bids in {round} again{', and removed them' if remove else ''}: {reason}"
    )
    return with_status(round)


def _cancel_and_remove_bids(actor: Actor, round: Round, reason: str) -> None:
    """Remove a round's bids and mark it cancelled. The caller announces it."""
    remove_bids(actor, round, round.book.all(), f"The round was cancelled: {reason}")
    if round.has_opened(clock.now()):
        round.first_opened_at = round.first_opened_at or round.opens_at
    round.stage = Round.Stage.CANCELLED
    round.cancelled_at = clock.now()
    round.hold_reason = reason
    round.save()
    review_returns()
    Auction.objects.filter(pk=round.auction_id).update(work_out_at=None)
    mark_changed(round.auction)
    close_alerts(round.hold_key)
    audit(actor, "cancel_round", f"Cancelled {round}: {reason}")
