"""Checks a submission or a withdrawal against the market's rules (4.13, 4.14), and refuses it with every reason."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from auctions.fragments.bid_changes import Change
from auctions.fragments.bids import new_revision
from auctions.models import BidRevision, Path, Round
from auctions.models.bids import Draft
from auctions.queries.bidders import Bidder
from auctions.queries.bids import (
    ALL_PATHS,
    BidExposure,
    Expected,
    matches,
    standing_on,
    total_cents,
    version_of,
    version_of_all,
)
from auctions.queries.entries import read_entries
from auctions.queries.prices import price_warnings
from auctions.rules.bids import BidEntry, Lamination, exposure_cents
from auctions.rules.window import why_not_open
from deposits.queries.deposits import Position
from deposits.rules import may_commit
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.queries import how_to_reach_the_operator
from tra_portal.rules.market_time import show_date, show_instant
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, Stale, refuse_if_any


@dataclass(frozen=True, slots=True)
class Submission:
    """What `submit_bids` gives back: the receipts, what is left of the bidding limit, and any price warnings."""

    receipts: Sequence[BidRevision]  # One for each entry. In a dry run, the new ones are not saved.
    remaining_cents: int
    warnings: Sequence[Problem]
    version: str  # Of all its standing bids afterwards.


@needs(Need.SHARED_ROUND, Need.PARTICIPANT)
def check_submission(
    actor: Actor, bidder: Bidder, entries: Sequence[BidEntry], *, note: str = "", expected: Expected | None = None
) -> tuple[Submission, Change]:
    """Check bids against the rules, and give the answer to them and the change that they make. It writes nothing."""
    round, participant, position = bidder.round, bidder.participant, bidder.position
    bids, faults = read_entries(entries, round, bidder.offers)
    # A bid that is the same as the standing one keeps its receipt, and so its place in a tie.
    unchanged = _unchanged_bids(bidder, bids)
    changed = {
        path: new_revision(actor, round, participant, path, bidder.now, laminations=laminations, note=note)
        for path, laminations in bids.items()
        if path not in unchanged
    }
    if faults:
        _, faults = read_entries(entries, round, bidder.offers, standing=unchanged)
    if changed and expected:
        standing = standing_on(round, participant, changed)
        refuse_if_stale(expected, bidder.exposures, {path: standing.get(path) for path in changed})

    new_exposures = {path.pk: BidExposure(version_of(bid), bid.exposure_cents) for path, bid in changed.items()}
    exposures_after = {**bidder.exposures, **new_exposures}
    elsewhere_cents = position.committed_elsewhere_cents(round.key)
    before_cents = elsewhere_cents + total_cents(bidder.exposures)
    after_cents = elsewhere_cents + total_cents(exposures_after)
    if changed and not may_commit(limit_cents=position.limit_cents, before_cents=before_cents, after_cents=after_cents):
        faults.append(_limit_problem(round, position, after_cents, list(changed.values())))
    refuse_unless_allowed(bidder, faults)

    submission = Submission(
        receipts=[changed.get(path) or unchanged[path] for path in bids],
        remaining_cents=max(0, position.limit_cents - after_cents),
        warnings=price_warnings(round, {path: bids[path] for path in changed}, bidder.now.date(), bidder.usual_mw),
        version=version_of_all(exposures_after),
    )
    spent_drafts = _spent_drafts(bidder, bids, changed)
    return submission, Change(actor, bidder, list(changed.values()), exposures_after, spent_drafts)


@needs()
def refuse_unless_allowed(bidder: Bidder, faults: Sequence[Problem] = ()) -> None:
    """Refuse if the participant is unauthorised or suspended, the round is not open, or there are other faults."""
    participant, round = bidder.participant, bidder.round
    barred = []
    if participant.authorised_at is None:
        barred.append(Problem("not_authorised", f"{participant.name} is not authorised to bid (4.8.1)."))
    elif participant.authorised_at > round.opens_at:
        detail = f"{participant.name} was authorised after this round opened, so it bids from the next (Manual 2.1)."
        barred.append(Problem("not_authorised", detail))
    if participant.is_suspended:
        detail = f"{participant.name} is suspended and cannot bid. Ask the operator. {how_to_reach_the_operator()}"
        barred.append(Problem("suspended", detail.strip()))
    problems = [*_window_problems(round, bidder.now), *faults]
    if barred or problems:
        raise (Forbidden if barred else Refusal)(*barred, *problems)


@needs()
def refuse_if_late(bidder: Bidder) -> None:
    """Refuse whoever comes after the close, and tell them that and no more."""
    if bidder.now >= bidder.round.closes_at or bidder.round.closed_at:
        refuse_if_any(_window_problems(bidder.round, bidder.now))


@needs()
def refuse_if_stale(
    expected: Expected, exposures: Mapping[int, BidExposure], replaced: Mapping[Path, BidRevision | None]
) -> None:
    """Refuse if the portfolio, or a bid about to be replaced, is not at a version that the sender expects."""
    problems = []
    if not matches(expected.get(ALL_PATHS), version_of_all(exposures)):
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


def _unchanged_bids(bidder: Bidder, bids: Mapping[Path, Sequence[Lamination]]) -> dict[Path, BidRevision]:
    """Give the standing bids that are the same as those sent. Only one that has the same exposure needs reading."""
    alike = [
        path
        for path, laminations in bids.items()
        if path.pk in bidder.exposures and bidder.exposures[path.pk].exposure_cents == exposure_cents(laminations)
    ]
    standing = standing_on(bidder.round, bidder.participant, alike)
    return {path: bid for path, bid in standing.items() if bid.laminations == bids[path]}


def _spent_drafts(bidder: Bidder, sent: Mapping[Path, Sequence[Lamination]], changed: Container[Path]) -> list[Draft]:
    """Give the drafts on paths whose bid changes, and those that are the same as the bid sent.

    Sending a standing bid back as it is leaves a different draft alone.
    """
    return [draft for draft in bidder.drafts if draft.path in changed or draft.laminations == sent.get(draft.path)]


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
