"""A round's life: opened, closed, then cleared and published, or held. Each is safe to run twice, late or at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.db import transaction

from auctions.actions.bidding import remove_struck_bids
from auctions.actions.locking import lock_round
from auctions.models import Award, BidRevision, Offer, PathResult, Round
from auctions.queries.bids import struck_bids
from auctions.queries.rounds import offers_in
from auctions.rules.clearing import Bid, Outcome, clear_path
from auctions.rules.invariants import violations
from deposits.actions.commitments import set_commitments
from deposits.models import Participant
from tra_portal import clock
from tra_portal.actions.alerts import close_alerts, raise_alert
from tra_portal.actions.audit import audit
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import end_of, market_date
from tra_portal.rules.refusals import Problem, Refusal


@transaction.atomic
def open_round(*, round: Round) -> None:
    """Bids are taken from `opens_at` by the clock alone. This puts the opening on the record."""
    round, now = lock_round(round.pk), clock.now()
    if round.stage == Round.Stage.BIDDING and round.offers_final and not round.opened_at and round.opens_at <= now:
        round.opened_at = now
        round.save(update_fields=["opened_at"])
        audit(SCHEDULER, "open_round", f"Opened {round}")


@transaction.atomic
def close_round(*, round: Round) -> None:
    """Once it has the round's lock, every bid stamped before the close is committed, and no other can follow."""
    round, now = lock_round(round.pk), clock.now()
    if round.stage != Round.Stage.BIDDING or now < round.closes_at:
        return
    was_open = round.offers_final and not _results_came_too_late(round)
    # A suspension that began before the close may not have committed yet. Its participant's lock waits for it.
    bidders = Participant.objects.filter(pk__in=round.book.values("participant"))
    list(bidders.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    for participant_id in set(struck_bids().filter(round=round).values_list("participant", flat=True)):
        remove_struck_bids(round=round, participant_id=participant_id)

    round.stage, round.closed_at = Round.Stage.CLOSED, now
    round.opened_at = (round.opened_at or now) if was_open else None
    round.save(update_fields=["stage", "opened_at", "closed_at"])
    audit(SCHEDULER, "close_round", f"Closed the book of {round}")
    if not was_open:
        _hold(round, "Its window passed before the round before it was published. Give it a new window.")


@transaction.atomic
def clear_round(*, round: Round) -> None:
    """Clear every path, check each result separately, and publish all of them or none."""
    round = lock_round(round.pk)
    if round.stage != Round.Stage.CLOSED:
        return
    book: defaultdict[int, list[BidRevision]] = defaultdict(list)
    for revision in BidRevision.objects.filter(standing__round=round):
        book[revision.path_id].append(revision)

    outcomes, faults = {}, []
    for offer in offers_in(round):
        bids = [Bid(str(bid.participant_id), bid.received_at, bid.laminations) for bid in book[offer.path_id]]
        outcomes[offer] = clear_path(offer.offered_mw, bids)
        faults += [f"On {offer.path}, {fault}." for fault in violations(offer.offered_mw, bids, outcomes[offer])]
        if any(not round.opens_at <= bid.received_at < round.closes_at for bid in bids):
            faults.append(f"On {offer.path}, a bid is stamped outside the window.")
    if faults:
        _hold(round, f"Its result failed the check, so nothing was published. {' '.join(faults)}")
    else:
        _publish(round, outcomes, book)


@transaction.atomic
def clear_again(*, actor: Actor, round: Round) -> Round:
    """Send a held round back to be cleared, once the cause is mended. The check applies as before."""
    actor.must_be_operator()
    round = lock_round(round.pk)
    if round.stage != Round.Stage.HELD:
        raise Refusal(Problem("not_held", f"{round} is not held."))
    if round.opened_at is None:
        raise Refusal(Problem("never_opened", f"Nobody could bid in {round}. Give it a new window."))
    round.stage, round.hold_reason = Round.Stage.CLOSED, ""
    round.save(update_fields=["stage", "hold_reason"])
    close_alerts(f"held:{round.pk}")
    audit(actor, "clear_again", f"Sent {round} back to be cleared")
    return Round.objects.with_status().get(pk=round.pk)


@transaction.atomic
def flag_overdue_results(*, round: Round) -> None:
    round = lock_round(round.pk)
    if round.stage == Round.Stage.HELD and round.overdue_at and round.overdue_at <= clock.now():
        round.overdue_at = None
        round.save(update_fields=["overdue_at"])
        detail = (
            "They were due by the end of the business day after the close (4.16.1). No later round opens without them."
        )
        raise_alert(
            key=f"overdue:{round.pk}", subject=f"Results of {round} are overdue", detail=detail, url=admin_url(round)
        )


def _results_came_too_late(round: Round) -> bool:
    return round.auction.rounds.filter(number=round.number - 1, published_at__gte=round.closes_at).exists()


def _hold(round: Round, reason: str) -> None:
    round.stage, round.hold_reason = Round.Stage.HELD, reason
    round.overdue_at = end_of(business_calendar().add(market_date(round.closes_at), 1))
    round.save(update_fields=["stage", "hold_reason", "overdue_at"])
    audit(SCHEDULER, "hold_round", f"Held {round}. {reason}")
    raise_alert(key=f"held:{round.pk}", subject=f"{round} is held", detail=reason, url=admin_url(round))


def _publish(round: Round, outcomes: Mapping[Offer, Outcome], book: Mapping[int, Sequence[BidRevision]]) -> None:
    results = PathResult.objects.bulk_create(_result(round, offer, outcome) for offer, outcome in outcomes.items())
    awards = [
        Award(
            result=result,
            participant_id=bid.participant_id,
            bid=bid,
            mw=(mw := outcome.awards_mw[str(bid.participant_id)]),
            amount_cents=mw * (outcome.price_cents or 0),
            tie_step=outcome.tie_steps.get(str(bid.participant_id), ""),
        )
        for result, outcome in zip(results, outcomes.values(), strict=True)
        for bid in book[result.path_id]
    ]
    Award.objects.bulk_create(awards)

    won_cents: defaultdict[int, int] = defaultdict(int)
    for award in awards:
        won_cents[award.participant_id] += award.amount_cents
    set_commitments(str(round), won_cents, cut_off_date=round.deposit_due_date, is_sealed=False)

    if following := round.auction.rounds.filter(number=round.number + 1).first():
        _carry_unsold(lock_round(following.pk), results)
    round.stage, round.published_at, round.overdue_at = Round.Stage.PUBLISHED, clock.now(), None
    round.save(update_fields=["stage", "published_at", "overdue_at"])
    close_alerts(f"overdue:{round.pk}")
    audit(SCHEDULER, "publish_round", f"Published {round}: {sum(result.sold_mw for result in results):,} MW sold")


def _result(round: Round, offer: Offer, outcome: Outcome) -> PathResult:
    result = PathResult(
        round=round,
        path=offer.path,
        offered_mw=offer.offered_mw,
        sold_mw=outcome.sold_mw,
        price_cents=outcome.price_cents,
    )
    if margin := outcome.margin:
        result.margin_price_cents = margin.price_cents
        result.margin_left_mw, result.margin_asked_mw = margin.left_mw, margin.asked_mw
    return result


def _carry_unsold(following: Round, results: Sequence[PathResult]) -> None:
    unsold_mw = {result.path_id: result.offered_mw - result.sold_mw for result in results}
    offers = list(following.offers.all())
    for offer in offers:
        offer.carried_mw = unsold_mw[offer.path_id]
    Offer.objects.bulk_update(offers, ["carried_mw"])
    following.offers_final = True
    following.save(update_fields=["offers_final"])
