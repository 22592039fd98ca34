"""What a bid would have won and earned in a path's past rounds, had it not moved the price."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from auctions.rules.bids import Lamination
from reports.queries.history import PastAuction, PathHistory
from reports.rules.valuation import mw_won


@dataclass(frozen=True, slots=True)
class ReplayedRound:
    """What a bid would have won in one past round."""

    past: PastAuction
    mw: int
    is_tie: bool

    @property
    def cost_cents(self) -> int:
        return self.mw * self.past.price.price_cents

    @property
    def payout_cents(self) -> int:
        """Give what those MW earned, over the hours that have a price so far."""
        return self.mw * self.past.paid_cents

    @property
    def profit_cents(self) -> int | None:
        """Give the payout less the cost, or None until nearly all of the term has prices."""
        return None if self.past.return_percent is None else self.payout_cents - self.cost_cents


@dataclass(frozen=True, slots=True)
class Replay:
    """A bid's past rounds, latest first. Its totals are of those whose profit is known."""

    rounds: Sequence[ReplayedRound]

    @property
    def won(self) -> list[ReplayedRound]:
        return [round for round in self.rounds if round.mw]

    @property
    def cost_cents(self) -> int:
        return sum(round.cost_cents for round in self.rounds if round.profit_cents is not None)

    @property
    def profit_cents(self) -> int:
        return sum(round.profit_cents or 0 for round in self.rounds)

    @property
    def payout_cents(self) -> int:
        return self.cost_cents + self.profit_cents


def replay(history: PathHistory, kind: str, hours: int, laminations: Sequence[Lamination]) -> Replay:
    """Replay a bid for a term of these hours in every past round of its kind. Prices are compared per MWh."""
    rounds = []
    for past in history.latest(kind, len(history.auctions)):
        price = Fraction(past.price.price_cents, past.price.hours)
        rounds.append(ReplayedRound(past, *mw_won(laminations, hours, price, past.price.sold_mw)))
    return Replay(rounds)
