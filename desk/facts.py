"""What the desk shows beside each path: what the trader holds and has won, and what the right has cost and paid."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from auctions.models import Auction, Path, Round
from auctions.queries.results import won_earlier
from deposits.models import Participant
from reports.queries.history import PastAuction, PathHistory, whole_histories
from reports.rules.valuation import Valuation
from settlement.queries.ledger import totals

PAST_AUCTIONS = 4


@dataclass(frozen=True)
class PathFacts:
    """One path's figures for a trader, in an auction's term."""

    auction: Auction
    history: PathHistory
    held_mw: Sequence[int]  # In each month of the term.
    won_mw: int  # In the auction's earlier rounds.

    @property
    def held(self) -> str:
        """Give the MW held, as a range if they differ from month to month. Empty if there are none."""
        least, most = min(self.held_mw), max(self.held_mw)
        if not most:
            return ""
        return f"{most:,}" if least == most else f"{least:,} to {most:,}"

    @property
    def past(self) -> list[PastAuction]:
        """Give the latest results for rights of this length, latest first."""
        return self.history.latest(self.auction.kind, PAST_AUCTIONS)

    @cached_property
    def value(self) -> Valuation:
        return self.history.value(self.auction.kind, self.auction.start_date)

    @property
    def return_percent(self) -> Fraction | None:
        return self.history.return_percent(self.auction.kind)


def path_facts(round: Round, participant: Participant, paths: Sequence[Path]) -> dict[Path, PathFacts]:
    """Gather the figures of each of a round's paths."""
    auction = round.auction
    histories = whole_histories(paths)
    held_mw = totals(participant.holdings.filter(month__in=auction.months), "path", "month", field="mw")
    won_mw = won_earlier(participant, round)
    return {
        path: PathFacts(
            auction,
            histories[path.name],
            [held_mw.get((path.pk, month), 0) for month in auction.months],
            won_mw.get(path.name, 0),
        )
        for path in paths
    }
