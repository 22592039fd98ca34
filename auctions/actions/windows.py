"""Other timelines than those published (4.1.6.2): holding, resuming, extending and postponing a round."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime

from django.db import transaction

from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_pending
from auctions.fragments.offers import mark_changed
from auctions.fragments.rounds import put_on_hold
from auctions.models import Auction, Round
from auctions.queries.contingencies import invalidity
from auctions.queries.offers import second_look_at
from auctions.queries.rounds import refuse_once_rights_begin, with_status
from auctions.rules import timeline
from deposits.fragments.commitments import move_cut_off
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import market_date, show_date, show_instant, start_of
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any


@transaction.atomic
def hold_round(*, actor: Actor, round: Round, reason: str) -> Round:
    """Stop a round from taking bids or clearing until further notice. Standing bids stay."""
    round, _ = lock_pending(actor, round)
    if round.stage == Round.Stage.HELD:
        raise Refusal(Problem("already_held", f"{round} is already held."))
    what = "It takes no bids and does not clear until further notice. Standing bids stay."
    announce(actor, f"{round} is held", what, reason)
    put_on_hold(actor, round, reason)
    return with_status(round)


@transaction.atomic
def resume_round(*, actor: Actor, round: Round, reason: str) -> Round:
    """Let a held round whose book is still open take bids again.

    Its close stays where it was. The time on hold counts against its validity, as downtime does.
    """
    round, _ = lock_pending(actor, round)
    if not round.is_paused:
        raise Refusal(Problem("not_paused", f"{round} is not held with its book still open."))
    if round.opened_at and not round.offers_final:
        raise Refusal(Problem("results_awaited", "The round before it must be published first (4.16.1)."))
    refuse_once_rights_begin(round)
    what = f"Its window is as before: {show_instant(round.opens_at)} to {show_instant(round.closes_at)}."
    announce(actor, f"{round} is no longer held", what, reason)
    _take_bids_again(round)
    audit(actor, "resume_round", f"Resumed {round}: {reason}")
    return with_status(round)


@transaction.atomic
def extend_round(*, actor: Actor, round: Round, closes_at: datetime, reason: str) -> Round:
    """Give a round a later close, moving later rounds if they are in the way.

    One that is held or has closed opens again at once, with its bids standing.
    """
    round, later = lock_pending(actor, round)
    now = clock.now()
    if not (round.has_opened(now) and round.offers_final):
        raise Refusal(Problem("not_opened", f"{round} has not opened, or awaits earlier results. Postpone it instead."))
    if closes_at <= max(now, round.closes_at):
        detail = f"It must close after {show_instant(max(now, round.closes_at))}."
        raise Refusal(Problem("too_early", detail, "closes_at"))
    moves = _make_way(round, closes_at, later, "closes_at")
    announce(
        actor, f"{round} is extended", f"It now closes on {show_instant(closes_at)}.{_describe_moves(moves)}", reason
    )
    if now > round.closes_at:
        round.pauses.create(starts_at=round.closes_at, ends_at=now)
    round.closes_at = closes_at
    round.auction_date = business_calendar().add(market_date(closes_at), 1)
    _take_bids_again(round)
    if fault := invalidity(round):
        detail = f"That would not make it valid, because {fault} (Manual H.3). Close it later."
        raise Refusal(Problem("still_invalid", detail, "closes_at"))
    _move_windows(round.auction, moves)
    audit(actor, "extend_round", f"{round} now closes {show_instant(closes_at)}: {reason}")
    return with_status(round)


@transaction.atomic
def postpone_round(*, actor: Actor, round: Round, opens_date: date, reason: str) -> Round:
    """Give a round a whole new window and deposit date, moving later rounds if they are in the way.

    Any bids that are in stay.
    """
    round, later = lock_pending(actor, round)
    calendar = business_calendar()
    window = timeline.window(opens_date, calendar)
    earliest = max(clock.now(), round.opens_at)
    problems = list(timeline.opening_day_problems(opens_date, calendar, "opens_date"))
    if window.opens_at <= earliest:
        problems.append(Problem("too_early", f"It must open after {show_instant(earliest)}.", "opens_date"))
    refuse_if_any(problems)
    moves = {round: window} | _make_way(round, window.closes_at, later, "opens_date")
    announce(actor, f"{round} is postponed", f"Any standing bids stay.{_describe_moves(moves)}", reason)
    _move_windows(round.auction, moves)
    if round.number == 1 and round.auction.offers_set_at:
        Auction.objects.filter(pk=round.auction_id).update(work_out_at=second_look_at(round, clock.now()))
    audit(actor, "postpone_round", f"{round} now opens {show_instant(window.opens_at)}: {reason}")
    return with_status(round)


def _make_way(round: Round, closes_at: datetime, later: Sequence[Round], attr: str) -> dict[Round, timeline.Window]:
    """Give new windows for the later rounds that a new close would run into.

    Refuses, naming the field `attr`, if the auction would then not close before its rights start.
    """
    calendar = business_calendar()
    auction = round.auction
    moves = {}
    for later_round in later:
        if later_round.opens_at <= closes_at:
            moves[later_round] = timeline.window(calendar.add(market_date(closes_at), auction.round_gap - 1), calendar)
        closes_at = moves[later_round].closes_at if later_round in moves else later_round.closes_at
    if closes_at >= start_of(auction.start_date):
        detail = f"{auction} must close before its rights start, on {show_date(auction.start_date)}."
        raise Refusal(Problem("too_late", detail, attr))
    return moves


def _describe_moves(moves: Mapping[Round, timeline.Window]) -> str:
    """Give an advisory's sentence on each new window, each with a space before it."""
    return "".join(
        f" {round} now runs from {show_instant(window.opens_at)} to {show_instant(window.closes_at)}, "
        f"with deposits due by {show_date(window.deposit_due_date)}."
        for round, window in moves.items()
    )


def _move_windows(auction: Auction, moves: Mapping[Round, timeline.Window]) -> None:
    """Give rounds their new windows and deposit dates. The invoice follows the last window, but never moves earlier."""
    for round, window in moves.items():
        if round.has_opened(clock.now()):
            round.first_opened_at = round.first_opened_at or round.opens_at
        round.opened_at = None
        for name, value in asdict(window).items():
            setattr(round, name, value)
        _take_bids_again(round)
        move_cut_off(round.key, round.deposit_due_date)
    mark_changed(auction)
    last = auction.rounds.exclude(stage=Round.Stage.CANCELLED).latest("number")
    billing = timeline.billing(market_date(last.closes_at), business_calendar())
    Auction.objects.filter(pk=auction.pk, invoice_date__lt=billing.invoice_date).update(**asdict(billing))


def _take_bids_again(round: Round) -> None:
    """Save a round as bidding again: end any pause, reopen a closed book, and close the alert that it is held."""
    round.pauses.filter(ends_at=None).update(ends_at=clock.now())
    if round.closed_at:
        round.reopened_at = clock.now()
    round.stage = Round.Stage.BIDDING
    round.closed_at = None
    round.hold_reason = ""
    round.save()
    close_alerts(round.hold_key)
