"""Setting what an auction offers, and keeping it feasible until it is sold."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Greatest

from auctions.actions.advisories import announce
from auctions.actions.locking import lock_calendar, lock_pending, lock_rounds
from auctions.actions.rounds import finalise_offers
from auctions.models import Auction, Offer, Path, Round
from auctions.models.limits import Quantity
from auctions.queries.limits import infeasibility, on_offer_mw, overrides_in, rooms_for, worked_out
from auctions.queries.rounds import offers_in, with_status
from auctions.queries.schedules import offerable_paths
from auctions.rules import feasibility, timeline
from auctions.rules.bids import MAX_MW
from auctions.rules.timeline import LONG_TERM
from deposits.actions.notices import notify_all
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import market_date, start_of
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def change_offers(*, actor: Actor, auction: Auction, offers: Mapping[str, int], reason: str = "") -> Auction:
    """Publishes them now. `offers` overrides the proposal on the paths that it names, for the whole auction."""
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
    """When they are first due, and again on the business day before the window."""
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
    """Bids stand, and clearing holds each to the new figure. Paths that are not named keep theirs."""
    round, _ = lock_pending(actor, round)
    if not is_under_way(list(round.auction.rounds.all())):
        raise Refusal(Problem("not_opened", f"{round.auction} has not opened. Set the auction's offers instead."))
    current = {offer.path.name: offer for offer in offers_in(round)}
    refuse_if_any(_entry_problems(offers, current))
    if not (changed := {current[name]: mw for name, mw in offers.items() if mw != current[name].offered_mw}):
        raise Refusal(Problem("no_change", "These are the MW already on offer.", "offers"))
    totals = on_offer_mw(round.auction)
    for offer, mw in changed.items():
        totals[offer.path.name] += mw - offer.offered_mw
    refuse_if_any(infeasibility(round.auction, totals))
    _change_round(actor, round, changed, reason)
    keep_feasible(actor)
    return with_status(round)


def keep_feasible(actor: Actor) -> None:
    """Ends every action that can lower a limit. Auctions that open later give way first."""
    lock_calendar()
    pending = Round.objects.filter(stage__in=Round.PENDING, auction__offers_set_at__isnull=False)
    for auction in reversed(dict.fromkeys(round.auction for round in pending.select_related("auction"))):
        if feasibility.breaches(on_offer_mw(auction), rooms_for(auction)):
            _cut(actor, lock_rounds(auction.pk))


def is_under_way(rounds: Sequence[Round]) -> bool:
    now = clock.now()
    return any(round.has_opened(now) or round.stage == Round.Stage.CANCELLED for round in rounds)


def override_problems(auction: Auction, offers: Mapping[str, int], reason: str) -> Iterator[Problem]:
    if problems := list(_entry_problems(offers, {path.name for path in offerable_paths(auction)})):
        yield from problems
        return
    proposed = {each.path.name: each.mw for each in worked_out(auction, {})}
    if not offers and not proposed:
        yield Problem("no_offers", "Enter the MW for at least one path, or record capabilities.", "offers")
    yield from infeasibility(auction, offers)
    if not reason and (differing := [name for name, mw in offers.items() if proposed.get(name, mw) != mw]):
        yield Problem("reason_needed", f"Say why you override the proposal on {', '.join(differing)}.", "reason")


def set_offers(actor: Actor, rounds: Sequence[Round], overrides: Mapping[str, tuple[int, str]]) -> None:
    """For an auction that is not under way. The caller holds its locks."""
    auction, now = rounds[0].auction, clock.now()
    quantities, is_first = worked_out(auction, overrides), auction.offers_set_at is None
    auction.quantities.all().delete()
    Quantity.objects.bulk_create(quantities)
    auction.offers_set_at, auction.work_out_at = now, second_look_at(rounds[0], now)
    auction.save(update_fields=["offers_set_at", "work_out_at"])
    if is_first:
        finalise_offers(rounds[0])
    reasons = "".join(f" Overridden: {reason}" for reason in {reason for _, reason in overrides.values()} if reason)
    _write(actor, rounds, {each.path: each.mw for each in quantities}, reasons, is_first=is_first)
    if auction.kind == LONG_TERM:
        keep_feasible(actor)  # Short outages do not limit it, but they limit the short-term offers beside it.


def mark_changed(auction: Auction) -> None:
    """So that its pre-auction report is issued again."""
    Auction.objects.filter(pk=auction.pk).exclude(offers_set_at=None).update(revised_at=clock.now())


def second_look_at(first: Round, now: datetime) -> datetime | None:
    at = start_of(business_calendar().add(market_date(first.opens_at), -1))
    return at if at > now else None


def _write(actor: Actor, rounds: Sequence[Round], totals: Mapping[Path, int], remark: str, *, is_first: bool) -> None:
    auction, before = rounds[0].auction, on_offer_mw(rounds[0].auction)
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
            subject=f"The offers in {auction} have changed",
            text=f"Now {listed}.",
            url=rounds[0].get_absolute_url(),
        )


def _cut(actor: Actor, rounds: Sequence[Round]) -> None:
    auction = rounds[0].auction
    offered = on_offer_mw(auction)
    outcome = feasibility.propose([], offered, rooms_for(auction))
    excess = {name: mw - outcome[name][0] for name, mw in offered.items()}
    cut = [name for name, mw in excess.items() if mw]
    for name in cut:
        auction.quantities.filter(path__name=name).update(binding=outcome[name][1])
    reason = f"A limit has fallen. {' '.join(f'{name}: {outcome[name][1]}.' for name in cut)}"
    if not is_under_way(rounds):
        totals = {each.path: outcome[each.path.name][0] for each in offers_in(rounds[0])}
        for path, mw in totals.items():
            auction.quantities.filter(path=path).update(mw=mw)
        _write(actor, rounds, totals, f" {reason}", is_first=False)
        return
    for round in reversed([each for each in rounds if each.is_pending]):  # An open round is the last to be disturbed.
        changed = {}
        for offer in offers_in(round):
            if mw := min(offer.offered_mw, excess[offer.path.name]):
                changed[offer] = offer.offered_mw - mw
                excess[offer.path.name] -= mw
        if changed:
            _change_round(actor, round, changed, reason)


def _change_round(actor: Actor, round: Round, changed: Mapping[Offer, int], reason: str) -> None:
    listed = ", ".join(f"{offer.path} {mw:,} MW (was {offer.offered_mw:,})" for offer, mw in changed.items())
    what = f"It now offers {listed}. Standing bids stay, and none wins more than is now on offer."
    announce(actor, f"The MW on offer in {round} have changed", what, reason)
    for offer, mw in changed.items():
        total_mw = Greatest(F("mw") + (mw - offer.offered_mw), 0)
        round.auction.quantities.filter(path=offer.path).update(mw=total_mw)
        offer.carried_mw, offer.most_mw = min(offer.carried_mw, mw), mw if round.offers_final else None
        offer.planned_mw = mw - offer.carried_mw
        offer.save()
    mark_changed(round.auction)
    audit(actor, "change_round_offers", f"{round} now offers {listed}: {reason}")


def _entry_problems(offers: Mapping[str, int], paths: Container[str]) -> Iterator[Problem]:
    for name, mw in offers.items():
        if name not in paths:
            yield Problem("unknown_path", f"{quoted(name)} is not a path that can be offered here.", "offers")
        elif not 0 <= mw <= MAX_MW:
            yield Problem("invalid_quantity", f"The offer on {name} must be from 0 to {MAX_MW:,} MW.", f"offers.{name}")
