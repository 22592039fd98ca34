"""What a set of bids would change."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auctions.models import BidRevision, Path, Round
from auctions.queries.bids import standing_bids, version_of
from auctions.queries.entries import draftable_offers, read_entries
from auctions.queries.prices import price_warnings
from auctions.queries.rounds import position_in
from auctions.rules.bids import BidEntry, Lamination, entry_of, exposure_cents
from deposits.models import Participant
from deposits.queries.deposits import Position
from tra_portal import clock
from tra_portal.rules.refusals import Problem, refuse_if_any


@dataclass(frozen=True, slots=True)
class Change:
    path: Path
    before: BidRevision | None
    laminations: Sequence[Lamination]

    @property
    def kind(self) -> str:
        return (
            "new" if self.before is None else "unchanged" if self.before.laminations == self.laminations else "changed"
        )

    @property
    def exposure_cents(self) -> int:
        return exposure_cents(self.laminations)

    @property
    def version(self) -> str:
        return version_of(self.before)


@dataclass(frozen=True, slots=True)
class Preview:
    changes: Sequence[Change]
    untouched: Sequence[BidRevision]
    warnings: Sequence[Problem]
    position: Position
    exposure_cents: int
    remaining_cents: int

    @property
    def count(self) -> int:
        return sum(each.kind != "unchanged" for each in self.changes)

    @property
    def cells(self) -> str:
        return as_csv([entry_of(each.path.name, each.laminations) for each in self.changes])


def preview_of(round: Round, participant: Participant, entries: Sequence[BidEntry]) -> Preview:
    """Refused only for what no draft could hold. Quantities over their offers are then named too."""
    offers = {offer.path.name: offer for offer in draftable_offers(round)}
    bids, faults = read_entries(entries, round, offers, within_offers=False)
    refuse_if_any(read_entries(entries, round, offers)[1] if faults else ())
    standing, now = {bid.path: bid for bid in standing_bids(round, participant)}, clock.now()
    changes = [Change(path, standing.get(path), laminations) for path, laminations in bids.items()]
    untouched, position = (
        [bid for path, bid in standing.items() if path not in bids],
        position_in(round, participant, now),
    )
    cents = sum(each.exposure_cents for each in changes) + sum(each.exposure_cents for each in untouched)
    warnings = price_warnings(
        round, {each.path: each.laminations for each in changes if each.kind != "unchanged"}, now.date()
    )
    return Preview(
        changes,
        untouched,
        warnings,
        position,
        cents,
        position.limit_cents - position.committed_elsewhere_cents(round.key) - cents,
    )


def as_csv(entries: Iterable[BidEntry]) -> str:
    return "\n".join(
        ["path,price,quantity", *(f"{bid.path},{price},{mw}" for bid in entries for price, mw in bid.laminations)]
    )
