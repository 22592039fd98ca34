"""Setting what an auction offers, and keeping it feasible until it is sold."""

from collections.abc import Mapping

from django.db import transaction

from auctions.fragments.locking import lock_pending, lock_rounds
from auctions.fragments.offers import change_offers_in_round, keep_feasible, set_offers
from auctions.models import Auction, Round
from auctions.queries.limits import infeasibility, on_offer_mw, overrides_in
from auctions.queries.offers import is_under_way, offer_entry_problems, override_problems
from auctions.queries.rounds import offers_in, with_status
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def change_offers(*, actor: Actor, auction: Auction, offers: Mapping[str, int], reason: str = "") -> Auction:
    """Work out and publish now the offers of an auction that is not under way.

    `offers` overrides the proposal on the paths that it names, for the whole auction.
    """
    actor.must_be(AUCTIONS)
    rounds = lock_rounds(auction.pk)
    auction = rounds[0].auction
    if auction.is_draft:
        raise Refusal(Problem("draft", f"{auction} is a draft. Publish the calendar first."))
    if is_under_way(rounds):
        raise Refusal(Problem("already_opened", f"{auction} is under way. Change the MW of a round instead."))
    refuse_if_any(override_problems(auction, offers, reason))
    set_offers(actor, rounds, {name: (mw, reason) for name, mw in offers.items()})
    return auction


@transaction.atomic
def work_out_offers(*, auction: Auction) -> None:
    """Work out and publish an auction's offers if that is due, keeping the operator's overrides.

    It is due when they must first be public, and again on the business day before the window.
    """
    rounds = lock_rounds(auction.pk)
    auction = rounds[0].auction
    if auction.work_out_at is None or auction.work_out_at > clock.now():
        return
    if is_under_way(rounds):
        Auction.objects.filter(pk=auction.pk).update(work_out_at=None)
    else:
        set_offers(SCHEDULER, rounds, overrides_in(auction))


@transaction.atomic
def change_round_offers(*, actor: Actor, round: Round, offers: Mapping[str, int], reason: str) -> Round:
    """Change the MW that one round offers, once its auction is under way.

    Bids stand, and clearing holds each to the new figure. Paths that are not named keep theirs.
    """
    round, _ = lock_pending(actor, round)
    if not is_under_way(list(round.auction.rounds.all())):
        raise Refusal(Problem("not_opened", f"{round.auction} has not opened. Set the auction's offers instead."))
    current = {offer.path.name: offer for offer in offers_in(round)}
    refuse_if_any(offer_entry_problems(offers, current))
    if not (changed := {current[name]: mw for name, mw in offers.items() if mw != current[name].offered_mw}):
        raise Refusal(Problem("no_change", "These are the MW already on offer.", "offers"))
    totals = on_offer_mw(round.auction)
    for offer, mw in changed.items():
        totals[offer.path.name] += mw - offer.offered_mw
    refuse_if_any(infeasibility(round.auction, totals))
    change_offers_in_round(actor, round, changed, reason)
    keep_feasible(actor)
    return with_status(round)
