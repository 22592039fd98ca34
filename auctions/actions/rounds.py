"""A round's life: opened, closed, then cleared and published, or held. Each is safe to run twice, late or at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django.db import transaction

from auctions.actions.bidding import remove_struck_bids
from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_round
from auctions.fragments.rounds import finalise_offers, hold_as_invalid, put_on_hold
from auctions.fragments.sealing import confirm_seal, seal_book
from auctions.models import Award, BidRevision, Offer, PathResult, Round
from auctions.queries.bids import struck_bids
from auctions.queries.contingencies import invalidity
from auctions.queries.rounds import offers_in, refuse_once_rights_begin, with_status
from auctions.queries.seals import book_of
from auctions.rules.clearing import Bid, Outcome, clear_path
from auctions.rules.invariants import violations
from auctions.rules.offers import carried_mw
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participants
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.inserts import insert_values
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def open_round(*, round: Round) -> None:
    """Put a round's opening on the record, if it is due. Bids are taken from `opens_at` by the clock alone."""
    round = lock_round(round.pk)
    now = clock.now()
    if round.stage == Round.Stage.BIDDING and round.offers_final and not round.opened_at and round.opens_at <= now:
        round.opened_at = now
        round.save(update_fields=["opened_at"])
        audit(SCHEDULER, "open_round", f"Opened {round}")


def close_and_clear(*, round: Round) -> None:
    """Close a round and then clear it, reading a large book once for both.

    The close is committed first, and stands whatever befalls the clearing.
    """
    book = close_round(round=round)
    with suppress(Exception):  # Clearing is a step of its own too, which tries again at once and reports any fault.
        clear_round(round=round, last_read=book)


@transaction.atomic
def close_round(*, round: Round) -> Sequence[BidRevision]:
    """Close and seal a round's book if its window has ended, and give the book if it sealed one.

    The round is then held if it never opened, or if downtime or a pause made it invalid. Once this has the round's
    lock, every bid stamped before the close is committed, and no other can follow.
    """
    round = lock_round(round.pk)
    now = clock.now()
    if round.stage != Round.Stage.BIDDING or now < round.closes_at:
        return ()
    was_open = round.offers_final and not round.pauses.filter(
        starts_at__lte=round.opens_at, ends_at__gte=round.closes_at
    )
    # A suspension that began before the close may not have committed yet. Its participant's lock waits for it.
    lock_participants(round.book.values("participant"))
    for participant_id in set(struck_bids().filter(round=round).values_list("participant", flat=True)):
        remove_struck_bids(round=round, participant_id=participant_id)

    round.stage = Round.Stage.CLOSED
    round.closed_at = now
    round.opened_at = (round.opened_at or now) if was_open else None
    round.save(update_fields=["stage", "opened_at", "closed_at"])
    book = book_of(round)
    seal_book(round, book)
    audit(SCHEDULER, "close_round", f"Closed and sealed the book of {round}")
    if not was_open:
        put_on_hold(SCHEDULER, round, "Its window passed while it was held or its offers were not final. Postpone it.")
    elif fault := invalidity(round):
        hold_as_invalid(round, fault)
    return book


@transaction.atomic
def clear_round(*, round: Round, last_read: Sequence[BidRevision] = ()) -> None:
    """Clear every path, check each result separately, and publish all of them or none."""
    round = lock_round(round.pk)
    if round.stage != Round.Stage.CLOSED:
        return
    book: defaultdict[int, list[BidRevision]] = defaultdict(list)
    revisions = book_of(round, last_read)
    for revision in revisions:
        book[revision.path_id].append(revision)

    outcomes = {}
    faults = []
    for offer in offers_in(round):
        bids = [Bid(str(bid.participant_id), bid.received_at, bid.laminations) for bid in book[offer.path_id]]
        outcomes[offer] = clear_path(offer.offered_mw, bids)
        faults += [f"On {offer.path}, {fault}." for fault in violations(offer.offered_mw, bids, outcomes[offer])]
        if any(not (round.first_opened_at or round.opens_at) <= bid.received_at < round.closes_at for bid in bids):
            faults.append(f"On {offer.path}, a bid is stamped outside the window.")
    if not confirm_seal(round, revisions):
        faults.append("The book is not the one that was sealed at the close.")
    if faults:
        put_on_hold(SCHEDULER, round, f"Its result failed the check, so nothing was published. {' '.join(faults)}")
    else:
        _publish(round, outcomes, book)


@transaction.atomic
def clear_again(*, actor: Actor, round: Round) -> Round:
    """Send a held round back to be cleared, once the cause is mended or accepted. The result is checked as before."""
    actor.must_be(AUCTIONS)
    round = lock_round(round.pk)
    if round.stage != Round.Stage.HELD:
        raise Refusal(Problem("not_held", f"{round} is not held."))
    if round.is_paused:
        raise Refusal(Problem("not_closed", f"The book of {round} has not closed. Resume or extend it."))
    if not round.has_opened(clock.now()):
        raise Refusal(Problem("never_opened", f"Nobody could bid in {round}. Postpone it."))
    if not round.offers_final:
        raise Refusal(Problem("results_awaited", "The round before it must be published first (4.16.1)."))
    refuse_once_rights_begin(round)
    announce(actor, f"{round} will clear", "Its bids are cleared as they stand.", "the operator has released it.")
    round.stage = Round.Stage.CLOSED
    round.hold_reason = ""
    round.save(update_fields=["stage", "hold_reason"])
    close_alerts(round.hold_key)
    audit(actor, "clear_again", f"Sent {round} back to be cleared")
    return with_status(round)


def _publish(round: Round, outcomes: Mapping[Offer, Outcome], book: Mapping[int, Sequence[BidRevision]]) -> None:
    """Save a round's results and awards, commit what each winner owes, carry unsold MW on, and mark it published."""
    results = PathResult.objects.bulk_create(
        _unsaved_result(round, offer, outcome) for offer, outcome in outcomes.items()
    )
    awards: list[dict[str, Any]] = []
    for result, outcome in zip(results, outcomes.values(), strict=True):
        for bid in book[result.path_id]:
            bidder = str(bid.participant_id)
            mw = outcome.awards_mw[bidder]
            awards.append(
                {
                    "result_id": result.id,
                    "participant_id": bid.participant_id,
                    "bid_id": bid.id,
                    "mw": mw,
                    "amount_cents": outcome.cost_cents(mw),
                    "tie_step": outcome.tie_steps.get(bidder, ""),
                }
            )
    insert_values(Award, awards)

    won_cents: defaultdict[int, int] = defaultdict(int)
    for award in awards:
        won_cents[award["participant_id"]] += award["amount_cents"]
    set_commitments(round.key, won_cents, cut_off_date=round.deposit_due_date, is_sealed=False)

    later = round.auction.rounds.filter(number__gt=round.number, stage__in=Round.PENDING)
    if following := later.order_by("number").first():
        _carry_unsold(lock_round(following.pk), results)
    round.stage = Round.Stage.PUBLISHED
    round.published_at = clock.now()
    round.result_changed_at = round.published_at
    round.save(update_fields=["stage", "published_at", "result_changed_at"])
    close_alerts(round.hold_key)
    audit(SCHEDULER, "publish_round", f"Published {round}: {sum(result.sold_mw for result in results):,} MW sold")


def _unsaved_result(round: Round, offer: Offer, outcome: Outcome) -> PathResult:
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
    """Add what a round left unsold to the following round's offers, and make those final."""
    unsold_mw = {result.path_id: result.offered_mw - result.sold_mw for result in results}
    offers = list(following.offers.all())
    for offer in offers:
        offer.carried_mw = carried_mw(
            unsold_mw.get(offer.path_id, 0), planned_mw=offer.planned_mw, most_mw=offer.most_mw
        )
    Offer.objects.bulk_update(offers, ["carried_mw"])
    finalise_offers(following)
