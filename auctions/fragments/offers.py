"""Writing an auction's offers, and cutting those that no longer fit."""

from collections import Counter
from collections.abc import Mapping, Sequence

from django.db.models import F
from django.db.models.functions import Greatest

from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_calendar, lock_rounds
from auctions.fragments.rounds import finalise_offers
from auctions.models import Auction, Offer, Path, Round
from auctions.models.limits import Quantity
from auctions.queries.limits import on_offer_mw, rooms_for, worked_out
from auctions.queries.offers import is_under_way, second_look_at
from auctions.queries.rounds import offers_in
from auctions.rules import feasibility, timeline
from auctions.rules.offers import spread_cut
from auctions.rules.timeline import LONG_TERM
from deposits.fragments.notices import notify_all
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit


@needs(Need.TRANSACTION)
def keep_feasible(actor: Actor) -> None:
    """Cut the offers still to clear wherever they exceed a limit. Auctions that open later give way first.

    Every action that can lower a limit ends with this.
    """
    lock_calendar()
    pending = Round.objects.filter(stage__in=Round.PENDING, auction__offers_set_at__isnull=False)
    for auction in reversed(dict.fromkeys(round.auction for round in pending.select_related("auction"))):
        if feasibility.breaches(on_offer_mw(auction), rooms_for(auction)):
            _cut_to_fit(actor, lock_rounds(auction.pk))


@needs(Need.CALENDAR)
def set_offers(actor: Actor, rounds: Sequence[Round], overrides: Mapping[str, tuple[int, str]]) -> None:
    """Work out, save and publish the offers of an auction that is not under way.

    `rounds` is all its rounds, from `lock_rounds`. `overrides` has MW and a reason for each path name.
    """
    auction = rounds[0].auction
    now = clock.now()
    quantities = worked_out(auction, overrides)
    is_first = auction.offers_set_at is None
    auction.quantities.all().delete()
    Quantity.objects.bulk_create(quantities)
    auction.offers_set_at = now
    auction.work_out_at = second_look_at(rounds[0], now)
    auction.save(update_fields=["offers_set_at", "work_out_at"])
    if is_first:
        finalise_offers(rounds[0])
    reasons = "".join(f" Overridden: {reason}" for reason in {reason for _, reason in overrides.values()} if reason)
    _replace_offers(actor, rounds, {quantity.path: quantity.mw for quantity in quantities}, reasons, is_first=is_first)
    if auction.kind == LONG_TERM:
        keep_feasible(actor)  # Short planned outages do not limit it, but do limit short-term offers beside it.


@needs(Need.CALENDAR)
def mark_changed(auction: Auction) -> None:
    """Mark an auction that has offers as revised, so that its pre-auction report is issued again."""
    Auction.objects.filter(pk=auction.pk).exclude(offers_set_at=None).update(revised_at=clock.now())


def _replace_offers(
    actor: Actor, rounds: Sequence[Round], totals: Mapping[Path, int], remark: str, *, is_first: bool
) -> None:
    """Split each path's total among the rounds, in place of their offers, and notify participants of a change.

    It does nothing if the totals are as before. `remark` ends the audit entry.
    """
    auction = rounds[0].auction
    before = on_offer_mw(auction)
    after = {path.name: mw for path, mw in totals.items()}
    if not is_first and Counter(after) == Counter(before):  # A path that was cancelled is the same as one at 0 MW.
        return
    mark_changed(auction)
    Offer.objects.filter(round__in=rounds).delete()
    shares = [round.share_percent for round in rounds]
    Offer.objects.bulk_create(
        Offer(round=round, path=path, planned_mw=mw)
        for path, total_mw in totals.items()
        for round, mw in zip(rounds, timeline.split_offer(total_mw, shares), strict=True)
    )
    changes = (name for name in {**before, **after} if before.get(name) != after.get(name))
    listed = ", ".join(f"{name} {after.get(name, 0):,} MW" for name in changes)
    audit(actor, "set_offers", f"{auction} now offers {listed}.{remark}")
    if not is_first:
        notify_all(
            Notice.Kind.WINDOW,
            subject=f"The offers have changed: {auction.full_name}",
            text=f"It now offers {listed}.",
            url=rounds[0].get_absolute_url(),
        )


def _cut_to_fit(actor: Actor, rounds: Sequence[Round]) -> None:
    """Lower one auction's offers to what the limits leave. Once it is under way, its last round gives way first."""
    auction = rounds[0].auction
    offered = on_offer_mw(auction)
    outcome = feasibility.propose([], offered, rooms_for(auction))
    excess = {name: mw - outcome[name][0] for name, mw in offered.items()}
    cut = [name for name, mw in excess.items() if mw]
    for name in cut:
        auction.quantities.filter(path__name=name).update(binding=outcome[name][1])
    reason = f"A limit has fallen. {' '.join(f'{name}: {outcome[name][1]}.' for name in cut)}"
    if not is_under_way(rounds):
        totals = {offer.path: outcome[offer.path.name][0] for offer in offers_in(rounds[0])}
        for path, mw in totals.items():
            auction.quantities.filter(path=path).update(mw=mw)
        _replace_offers(actor, rounds, totals, f" {reason}", is_first=False)
        return
    pending = {round: list(offers_in(round)) for round in rounds if round.is_pending}
    changes = spread_cut(
        excess, [{offer.path.name: offer.offered_mw for offer in offers} for offers in pending.values()]
    )
    for (round, offers), new_mw in reversed(list(zip(pending.items(), changes, strict=True))):
        if changed := {offer: new_mw[offer.path.name] for offer in offers if offer.path.name in new_mw}:
            change_offers_in_round(actor, round, changed, reason)


@needs(Need.CALENDAR, Need.ROUND)
def change_offers_in_round(actor: Actor, round: Round, changed: Mapping[Offer, int], reason: str) -> None:
    """Announce and save new MW for some of a round's offers, and change the auction's totals to match."""
    listed = ", ".join(f"{offer.path} {mw:,} MW (was {offer.offered_mw:,})" for offer, mw in changed.items())
    what = f"It now offers {listed}. Standing bids stay, and none wins more than is now on offer."
    announce(actor, f"The MW on offer in {round} have changed", what, reason)
    for offer, mw in changed.items():
        total_mw = Greatest(F("mw") + (mw - offer.offered_mw), 0)
        round.auction.quantities.filter(path=offer.path).update(mw=total_mw)
        offer.carried_mw = min(offer.carried_mw, mw)
        offer.most_mw = mw if round.offers_final else None
        offer.planned_mw = mw - offer.carried_mw
        offer.save()
    mark_changed(round.auction)
    audit(actor, "change_round_offers", f"{round} now offers {listed}: {reason}")
