"""Clears one path of one round, as Chapter 8's Appendix 8.1 sets out. O(n log n) in the laminations."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from operator import attrgetter

from auctions.rules.bids import Lamination


@dataclass(frozen=True, slots=True)
class Bid:
    """One bidder's bid on the path, as clearing sees it."""

    bidder: str
    received_at: datetime
    laminations: Sequence[Lamination]  # Dearest first, and valid under 4.13.1.


@dataclass(frozen=True, slots=True)
class Margin:
    """The first price at which the increments do not all fit."""

    price_cents: int
    left_mw: int  # What dearer laminations left over. It can be zero.
    asked_mw: int  # All increments at this price.


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result of clearing one path: what was sold, at what price, and to whom."""

    offered_mw: int
    sold_mw: int
    price_cents: int | None
    awards_mw: Mapping[str, int]  # Every bidder, losers included.
    margin: Margin | None  # None when every lamination was filled.
    tie_steps: Mapping[str, str]  # For each bidder at the margin, the step of 1.4 that settled its award.

    def cost_cents(self, mw: int) -> int:
        """Give what so many MW cost. Every winner pays the clearing price (4.15.2)."""
        return mw * (self.price_cents or 0)


@dataclass(frozen=True, slots=True)
class _Claim:
    """One bidder's increment at the margin."""

    bidder: str
    increment_mw: int
    share_mw: int
    dropped: int  # The fraction lost in rounding down, over the margin's asked_mw. Integers compare exactly.
    second: datetime


# 1.4(b) to (d): each ranks those whom the step before left tied. Lowest first.
_TIE_BREAKS: tuple[tuple[str, Callable[[_Claim], int | datetime]], ...] = (
    ("b", lambda claim: -claim.dropped),
    ("c", lambda claim: -claim.increment_mw),
    ("d", attrgetter("second")),
)


def clear_path(offered_mw: int, bids: Sequence[Bid]) -> Outcome:
    """Award a path's MW to the highest prices, share out any tie at the margin, and set the one clearing price."""
    bids = [capped(bid, offered_mw) for bid in bids]
    margin, lowest_filled_cents = _fill_from_the_top(offered_mw, bids)

    awards_mw = {}
    claims = []
    for bid in bids:
        filled_mw, increment_mw = split_at(bid.laminations, margin.price_cents if margin else 0)
        awards_mw[bid.bidder] = filled_mw
        if margin and increment_mw:
            # 1.4(a): a share of what is left, in proportion to the increment, rounded down.
            share_mw, dropped = divmod(margin.left_mw * increment_mw, margin.asked_mw)
            claims.append(_Claim(bid.bidder, increment_mw, share_mw, dropped, bid.received_at.replace(microsecond=0)))

    tie_steps: dict[str, str] = {}
    price_cents = lowest_filled_cents
    if margin:
        winners, tie_steps = _hand_out(margin.left_mw - sum(claim.share_mw for claim in claims), claims)
        for claim in claims:
            won_mw = claim.share_mw + (claim.bidder in winners)
            awards_mw[claim.bidder] += won_mw
            if won_mw:
                price_cents = margin.price_cents  # 4.15.2: the lowest price that won anything.
    return Outcome(offered_mw, sum(awards_mw.values()), price_cents, awards_mw, margin, tie_steps)


def capped(bid: Bid, offered_mw: int) -> Bid:
    """Give a bid with each quantity held to the offer. A bid made before its offer was cut stands in this form."""
    if bid.laminations[-1].quantity_mw <= offered_mw:
        return bid
    within = [lamination for lamination in bid.laminations if lamination.quantity_mw < offered_mw]
    last = Lamination(bid.laminations[len(within)].price_cents, offered_mw)
    return Bid(bid.bidder, bid.received_at, [*within, last])


def split_at(laminations: Sequence[Lamination], margin_cents: int) -> tuple[int, int]:
    """Give the MW that a bid asks for above a price, and its increment at that price."""
    above_mw = 0
    for price_cents, quantity_mw in laminations:
        if price_cents <= margin_cents:
            return above_mw, quantity_mw - above_mw if price_cents == margin_cents else 0
        above_mw = quantity_mw
    return above_mw, 0


def _fill_from_the_top(offered_mw: int, bids: Sequence[Bid]) -> tuple[Margin | None, int | None]:
    """Award increments from the highest price down (1.2 and 1.3). Gives the margin and the last price filled."""
    asked_mw: defaultdict[int, int] = defaultdict(int)
    for bid in bids:
        dearer_mw = 0
        for price_cents, quantity_mw in bid.laminations:
            asked_mw[price_cents] += quantity_mw - dearer_mw
            dearer_mw = quantity_mw

    left_mw = offered_mw
    lowest_filled_cents = None
    for price_cents in sorted(asked_mw, reverse=True):
        if asked_mw[price_cents] > left_mw:
            return Margin(price_cents, left_mw, asked_mw[price_cents]), lowest_filled_cents
        if asked_mw[price_cents]:
            left_mw -= asked_mw[price_cents]
            lowest_filled_cents = price_cents
    return None, lowest_filled_cents


def _hand_out(leftover_mw: int, claims: Sequence[_Claim]) -> tuple[set[str], dict[str, str]]:
    """Give who gets one of the rights that rounding down left over, and each claim's deciding step (1.4(b) to (e))."""
    winners: set[str] = set()
    steps = {claim.bidder: "a" for claim in claims}
    tied = list(claims)
    for step, rank in _TIE_BREAKS:
        if not leftover_mw:
            return winners, steps
        steps.update((claim.bidder, step) for claim in tied)
        for _, equals in groupby(sorted(tied, key=rank), key=rank):
            tied = list(equals)
            if len(tied) > leftover_mw:
                break
            winners.update(claim.bidder for claim in tied)
            leftover_mw -= len(tied)
    if leftover_mw:
        # 1.4(e): these rights stay unsold. They pass to nobody ranked or priced lower.
        steps.update((claim.bidder, "e") for claim in tied)
    return winners, steps
