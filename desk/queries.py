"""What a set of bids would change."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auctions.models import BidRevision, Path, Round
from auctions.queries.bids import standing_bids, version_of
from auctions.queries.entries import draftable_offers, read_entries
from auctions.queries.prices import price_warnings, usual_mw_by_bidder
from auctions.queries.results import already_won_warnings
from auctions.queries.rounds import position_in
from auctions.rules.bids import BidEntry, Lamination, entry_of, exposure_cents
from deposits.models import Participant
from deposits.queries.deposits import Position
from settlement.queries.outlook import Outlook, outlook_of
from tra_portal import clock
from tra_portal.rules.refusals import Problem, refuse_if_any


@dataclass(frozen=True, slots=True)
class Change:
    """A proposed bid on one path, beside the standing bid that it would replace."""

    path: Path
    before: BidRevision | None
    laminations: Sequence[Lamination]

    @property
    def kind(self) -> str:
        """Give "new", "changed" or "unchanged", by comparison with the standing bid."""
        if self.before is None:
            return "new"
        return "unchanged" if self.before.laminations == self.laminations else "changed"

    @property
    def exposure_cents(self) -> int:
        """Give the most that the proposed bid could cost."""
        return exposure_cents(self.laminations)

    @property
    def version(self) -> str:
        """Give the version of the standing bid, so that submitting can be refused if that has since changed."""
        return version_of(self.before)


@dataclass(frozen=True, slots=True)
class Preview:
    """What a participant's bids in a round, its exposure and its limit left would be if some bids were submitted."""

    changes: Sequence[Change]
    untouched: Sequence[BidRevision]
    warnings: Sequence[Problem]
    position: Position
    exposure_cents: int
    remaining_cents: int
    outlook: Outlook | None = None
    already_won: Sequence[Problem] = ()

    @property
    def count(self) -> int:
        """Count the bids that are new or changed."""
        return sum(change.kind != "unchanged" for change in self.changes)

    @property
    def cells(self) -> str:
        """Give the proposed bids as CSV, which the preview page sends back as pasted cells."""
        return as_csv([entry_of(change.path.name, change.laminations) for change in self.changes])


def preview_of(round: Round, participant: Participant, entries: Sequence[BidEntry]) -> Preview:
    """Work out what submitting these bids would change, and save nothing.

    It refuses only for what no draft could hold. Quantities over their offers are then named too.
    """
    offers = {offer.path.name: offer for offer in draftable_offers(round)}
    bids, faults = read_entries(entries, round, offers, within_offers=False)
    refuse_if_any(read_entries(entries, round, offers)[1] if faults else ())
    standing = {bid.path: bid for bid in standing_bids(round, participant)}
    now = clock.now()
    changes = [Change(path, standing.get(path), laminations) for path, laminations in bids.items()]
    untouched = [bid for path, bid in standing.items() if path not in bids]
    position = position_in(round, participant, now)
    total_cents = sum(change.exposure_cents for change in changes) + sum(bid.exposure_cents for bid in untouched)
    changed = {change.path: change.laminations for change in changes if change.kind != "unchanged"}
    warnings = price_warnings(round, changed, now.date(), usual_mw_by_bidder([participant.pk])[participant.pk])
    remaining_cents = position.limit_cents - position.committed_elsewhere_cents(round.key) - total_cents
    outlook = outlook_of(participant, round, total_cents)
    already_won = already_won_warnings(participant, round, [path.name for path in changed])
    return Preview(changes, untouched, warnings, position, total_cents, remaining_cents, outlook, already_won)


def as_csv(entries: Iterable[BidEntry]) -> str:
    """Write bids as CSV under a heading, with a line for each lamination."""
    return "\n".join(
        ["path,price,quantity", *(f"{bid.path},{price},{mw}" for bid in entries for price, mw in bid.laminations)]
    )
