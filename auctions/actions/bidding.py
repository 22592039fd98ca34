"""Placing and withdrawing bids. Every bid, from the desk, the API or a simulated rival, comes through here."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.urls import reverse

from auctions.fragments.bids import new_revision, put_in_book, remove_bids
from auctions.fragments.locking import lock_round, shared_lock_queries
from auctions.fragments.sealing import issue_receipts
from auctions.models import BidRevision, Path, Round
from auctions.models.bids import BY_OPERATOR
from auctions.queries.bids import (
    ALL_PATHS,
    BidExposure,
    Expected,
    bids_version,
    drafts_in,
    drafts_on,
    exposures_in,
    exposures_query,
    matches,
    standing_on,
    struck_bids,
    version_of,
)
from auctions.queries.entries import offers_by_name, offers_query, read_entries, unknown_path
from auctions.queries.prices import price_warnings, warning_query
from auctions.queries.rounds import position_in
from auctions.rules.bids import MAX_BIDS, BidEntry, Lamination, exposure_cents
from auctions.rules.window import why_not_open
from auctions.rules.zones import path_name
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participant, lock_participant_query
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import Position, position_queries
from deposits.rules import may_commit
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.prepared import read_ahead
from tra_portal.fragments.audit import audit
from tra_portal.queries import how_to_reach_the_operator
from tra_portal.rules.market_time import show_date, show_instant
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Forbidden, Missing, Problem, Refusal, Stale, refuse_if_any


@dataclass(frozen=True, slots=True)
class Submission:
    """What `submit_bids` gives back: the receipts, what is left of the bidding limit, and any price warnings."""

    receipts: Sequence[BidRevision]  # One for each entry. In a dry run, the new ones are not saved.
    remaining_cents: int
    warnings: Sequence[Problem]
    version: str  # Of all its standing bids afterwards.


@transaction.atomic
def submit_bids(
    *,
    actor: Actor,
    round: Round,
    participant: Participant,
    entries: Sequence[BidEntry],
    dry_run: bool = False,
    note: str = "",
    expected: Expected | None = None,
) -> Submission:
    """Place or replace bids on one or more paths, all or nothing, leaving other paths alone.

    With `expected`, it is refused if the bids that it would change are no longer those that the sender saw.
    """
    typed_paths = [entry.path for entry in entries[:MAX_BIDS]]
    round, participant, exposures, now = _lock_for_bidding(actor, round, participant, typed_paths)
    offers = offers_by_name(round, typed_paths)
    position = position_in(round, participant, now)
    bids, faults = read_entries(entries, round, offers)
    # A bid that is the same as the standing one keeps its receipt, and so its place in a tie.
    unchanged = _unchanged_bids(round, participant, bids, exposures)
    changed = {
        path: new_revision(actor, round, participant, path, now, laminations=laminations, note=note)
        for path, laminations in bids.items()
        if path not in unchanged
    }
    if faults:
        _, faults = read_entries(entries, round, offers, standing=unchanged)
    if changed and expected:
        standing = standing_on(round, participant, changed)
        _refuse_if_stale(expected, exposures, {path: standing.get(path) for path in changed})
    exposures_after = exposures | {
        path.pk: BidExposure(version_of(bid), bid.exposure_cents) for path, bid in changed.items()
    }
    elsewhere_cents = position.committed_elsewhere_cents(round.key)
    before_cents = elsewhere_cents + _total_cents(exposures)
    after_cents = elsewhere_cents + _total_cents(exposures_after)
    if changed and not may_commit(limit_cents=position.limit_cents, before_cents=before_cents, after_cents=after_cents):
        faults.append(_limit_problem(round, position, after_cents, list(changed.values())))
    _refuse_if_any(participant, round, [*_window_problems(round, now), *faults])

    if not dry_run:
        _remove_spent_drafts(round, participant, bids, changed)
    warnings = price_warnings(round, {path: bids[path] for path in changed}, now.date(), participant)
    if changed and not dry_run:
        _place(actor, round, participant, list(changed.values()), position.cover.total_cents, exposures_after)
    return Submission(
        receipts=[changed.get(path) or unchanged[path] for path in bids],
        remaining_cents=max(0, position.limit_cents - after_cents),
        warnings=warnings,
        version=bids_version(exposure.version for exposure in (exposures if dry_run else exposures_after).values()),
    )


@transaction.atomic
def withdraw_bid(
    *, actor: Actor, round: Round, participant: Participant, path: str, note: str = "", expected: Expected | None = None
) -> BidRevision:
    """Withdraw a participant's bid on a path, release what it committed, and give the withdrawal's receipt.

    With `expected`, it is refused if the bid is no longer the one that the sender saw.
    """
    round, participant, exposures, now = _lock_for_bidding(actor, round, participant, [path])
    offer = offers_by_name(round, [path]).get(path_name(path))
    _refuse_if_any(
        participant, round, [*_window_problems(round, now), *([] if offer else [unknown_path(path, round, "path")])]
    )
    assert offer is not None
    _refuse_if_stale(expected or {}, exposures, standing_on(round, participant, [offer.path]))
    if offer.path.pk not in exposures:
        raise Missing(Problem("no_standing_bid", f"You have no bid on {offer.path} in {round.full_name}.", "path"))
    [receipt] = _withdraw(actor, round, participant, [offer.path], exposures, now, note)
    return receipt


@transaction.atomic
def withdraw_all_bids(
    *, actor: Actor, round: Round, participant: Participant, expected: Expected | None = None
) -> list[BidRevision]:
    """Withdraw all of a participant's bids in a round at once, and give a receipt for each.

    With `expected`, it is refused if the bids are no longer those that the sender saw.
    """
    round, participant, exposures, now = _lock_for_bidding(actor, round, participant)
    _refuse_if_any(participant, round, list(_window_problems(round, now)))
    _refuse_if_stale(expected or {}, exposures, {})
    if not exposures:
        raise Missing(Problem("no_standing_bid", f"You have no bid in {round.full_name}."))
    return _withdraw(actor, round, participant, list(Path.objects.filter(pk__in=exposures)), exposures, now)


@transaction.atomic
def remove_struck_bids(*, round: Round, participant_id: int) -> None:
    """Put on the record that a suspension removed a participant's bids, and release what they committed."""
    _remove_struck(lock_round(round.pk, shared=True), lock_participant(participant_id))


def _lock_for_bidding(
    actor: Actor, round: Round, participant: Participant, typed_paths: Sequence[str] = ()
) -> tuple[Round, Participant, dict[int, BidExposure], datetime]:
    """Check the actor, lock the round and the participant, and remove any bids that a suspension struck.

    Gives fresh copies of both, the exposures of its bids by path id, and the time. The clock is read under the locks,
    so the close cannot come between this time stamp and the commit. Whoever comes late is told that and no more.
    """
    actor.must_act_for(participant.pk)
    read_ahead(
        *shared_lock_queries(round.pk),
        lock_participant_query(participant.pk),
        exposures_query(round, participant),
        clock.NOW,
        offers_query(round, typed_paths),
        *position_queries(participant),
        drafts_in.query(round.pk, participant.pk),
        warning_query(participant),
    )
    round = lock_round(round.pk, shared=True)
    participant = lock_participant(participant.pk)
    exposures, has_struck = exposures_in(round, participant)
    if has_struck:
        _remove_struck(round, participant)
    now = clock.now()
    if now >= round.closes_at or round.closed_at:
        refuse_if_any(_window_problems(round, now))
    return round, participant, exposures, now


def _unchanged_bids(
    round: Round,
    participant: Participant,
    bids: Mapping[Path, Sequence[Lamination]],
    exposures: Mapping[int, BidExposure],
) -> dict[Path, BidRevision]:
    """Give the standing bids that are the same as those sent. Only one that has the same exposure needs reading."""
    alike = [
        path
        for path, laminations in bids.items()
        if path.pk in exposures and exposures[path.pk].exposure_cents == exposure_cents(laminations)
    ]
    return {path: bid for path, bid in standing_on(round, participant, alike).items() if bid.laminations == bids[path]}


def _place(
    actor: Actor,
    round: Round,
    participant: Participant,
    bids: Sequence[BidRevision],
    cover_cents: int,
    exposures: Mapping[int, BidExposure],
) -> None:
    """Issue receipts for accepted bids, and put them in the book. `exposures` are of all its bids from now on."""
    for bid in bids:
        bid.cover_cents = cover_cents
    issue_receipts(bids)
    put_in_book(bids)
    _commit_exposure(round, participant, exposures)
    _notify_receipts(actor, round, participant, bids)
    audit(actor, "submit_bids", f"Submitted bids in {round}", participant=participant.code, at=bids[0].received_at)


def _withdraw(
    actor: Actor,
    round: Round,
    participant: Participant,
    paths: Sequence[Path],
    exposures: Mapping[int, BidExposure],
    now: datetime,
    note: str = "",
) -> list[BidRevision]:
    """Take a participant's standing bids on these paths out of the book, and give the receipts."""
    kind = BidRevision.Kind.WITHDRAWAL
    receipts = [new_revision(actor, round, participant, path, now, kind=kind, note=note) for path in paths]
    issue_receipts(receipts)
    round.book.filter(participant=participant, path__in=paths).delete()
    withdrawn_ids = {path.pk for path in paths}
    _commit_exposure(round, participant, {pk: left for pk, left in exposures.items() if pk not in withdrawn_ids})
    _notify_receipts(actor, round, participant, receipts)
    audit(actor, "withdraw_bid", f"Withdrew a bid in {round}", participant=participant.code, at=now)
    return receipts


def _remove_spent_drafts(
    round: Round, participant: Participant, sent: Mapping[Path, Sequence[Lamination]], changed: Collection[Path]
) -> None:
    """Delete the drafts on paths whose bid has just changed, and those that are the same as the bid sent.

    Sending a standing bid back as it is leaves a different draft alone.
    """
    for draft in drafts_on(round.pk, participant.pk, [path.pk for path in sent]):
        if draft.path in changed or draft.laminations == sent[draft.path]:
            draft.delete()


def _remove_struck(round: Round, participant: Participant) -> None:
    """Remove the participant's bids that a suspension struck, and notify it if there were any."""
    struck = struck_bids().filter(round=round, participant=participant)
    if remove_bids(SCHEDULER, round, struck, "The participant was suspended."):
        audit(SCHEDULER, "remove_bids", f"Removed bids from {round} on suspension", participant=participant.code)
        notify(
            participant,
            Notice.Kind.ACCESS,
            subject=f"Your bids are removed: {round.full_name}",
            text="This is because you were suspended. If you are reinstated before the close, send them again.",
            url=reverse("receipts"),
            round=round.pk,
        )


def _refuse_if_stale(
    expected: Expected, exposures: Mapping[int, BidExposure], replaced: Mapping[Path, BidRevision | None]
) -> None:
    """Refuse if the portfolio, or a bid about to be replaced, is not at a version that the sender expects."""
    problems = []
    if not matches(expected.get(ALL_PATHS), bids_version(exposure.version for exposure in exposures.values())):
        problems.append(Problem("bid_changed", "Your standing bids have changed since you read them."))
    for path, bid in replaced.items():
        if not matches(expected.get(path.name), version_of(bid)):
            what = (
                f"{bid.entered_by} bid on it at {show_instant(bid.received_at)}"
                if bid
                else "its bid was withdrawn or removed"
            )
            problems.append(Problem("bid_changed", f"{path} has changed since you read it: {what}.", path.name))
    if problems:
        raise Stale(*problems)


def _notify_receipts(actor: Actor, round: Round, participant: Participant, receipts: Sequence[BidRevision]) -> None:
    """Notify the participant of its receipts. Notices are mailed, so they hold no price or MW."""
    by = f"The operator ({actor.name}), on your behalf," if actor.channel == BY_OPERATOR else actor.name
    verb = "bid on" if receipts[0].prices_cents else "withdrew the bid on"
    listed = ", ".join(f"{receipt.path} (receipt {receipt.reference.hex[:8]})" for receipt in receipts)
    notify(
        participant,
        Notice.Kind.RECEIPT,
        subject=f"Receipt: {round.full_name}",
        text=f"{by} {verb} {listed}.",
        url=receipts[0].get_absolute_url() if len(receipts) == 1 else reverse("receipts"),
        at=receipts[0].received_at,
        round=round.pk,
        receipts=[str(receipt.reference) for receipt in receipts],
    )


def _commit_exposure(round: Round, participant: Participant, exposures: Mapping[int, BidExposure]) -> None:
    """Set what the participant has committed in the round to the sum of these exposures."""
    amounts_cents = {participant.pk: _total_cents(exposures)}
    set_commitments(round.key, amounts_cents, cut_off_date=round.deposit_due_date, is_sealed=True)


def _total_cents(exposures: Mapping[int, BidExposure]) -> int:
    return sum(exposure.exposure_cents for exposure in exposures.values())


def _refuse_if_any(participant: Participant, round: Round, problems: Sequence[Problem]) -> None:
    """Refuse if there are problems, or if the participant is unauthorised or suspended. Every reason is given."""
    barred = []
    if participant.authorised_at is None:
        barred.append(Problem("not_authorised", f"{participant.name} is not authorised to bid (4.8.1)."))
    elif participant.authorised_at > round.opens_at:
        detail = f"{participant.name} was authorised after this round opened, so it bids from the next (Manual 2.1)."
        barred.append(Problem("not_authorised", detail))
    if participant.is_suspended:
        detail = f"{participant.name} is suspended and cannot bid. Ask the operator. {how_to_reach_the_operator()}"
        barred.append(Problem("suspended", detail.strip()))
    if barred or problems:
        raise (Forbidden if barred else Refusal)(*barred, *problems)


def _window_problems(round: Round, now: datetime) -> Iterator[Problem]:
    """Yield the reason, if there is one, why the round takes no bid now."""
    if round.is_paused or round.stage in (Round.Stage.CANCELLED, Round.Stage.DRAFT):
        yield Problem(
            "window_closed", f"{round.full_name} is {round.stage}, and takes no bids. The advisories say more."
        )
        return
    is_book_closed = round.stage != Round.Stage.BIDDING
    if reason := why_not_open(round.window, now, is_book_closed=is_book_closed, are_offers_final=round.offers_final):
        yield Problem("window_closed", f"{round.full_name} {reason}")


def _limit_problem(round: Round, position: Position, after_cents: int, changed: Sequence[BidRevision]) -> Problem:
    """Make the problem that says by how much the changed bids exceed the bidding limit."""
    asked_cents = sum(bid.exposure_cents for bid in changed)
    detail = (
        f"This exposure of {dollars(asked_cents)} is {dollars(after_cents - position.limit_cents)} too much. "
        f"Your {'own ' if position.is_own_limit_lower else ''}limit is {dollars(position.limit_cents)}, "
        f"and other bids and awards hold {dollars(after_cents - asked_cents)} of it."
    )
    if (position.late_cents or not position.limit_cents) and not position.is_own_limit_lower:
        detail += f" Only confirmed deposits received by {show_date(round.deposit_due_date)} count for this round."
    return Problem("limit_exceeded", detail)
