"""Checks a cleared path before it is published.

It shares no logic with the engine. The engine builds a result from the top price down; this starts from the result
and asks whether Appendix 8.1 allows it. Only one result passes for a given book.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from auctions.rules.clearing import Bid, Outcome


def violations(offered_mw: int, bids: Sequence[Bid], outcome: Outcome) -> list[str]:
    """List every invariant that `outcome` breaks, in words that name no bidder, bid price or bid quantity."""
    awards_mw = outcome.awards_mw
    if len(awards_mw) != len(bids) or any(bid.bidder not in awards_mw for bid in bids):
        return ["the awards are not one for each bid in the book"]
    if any(not 0 <= awards_mw[bid.bidder] <= _wanted_mw(bid, 0, offered_mw) for bid in bids):
        return ["an award is negative, or more than its bid asked for"]

    broken = []
    if outcome.offered_mw != offered_mw:
        broken.append("the result is for another offer")
    if outcome.sold_mw != sum(awards_mw.values()):
        broken.append("the MW sold are not the sum of the awards")
    if sum(awards_mw.values()) > offered_mw:
        broken.append("more MW are awarded than were offered")
    winning_prices = [_price_of_right(bid, awards_mw[bid.bidder]) for bid in bids if awards_mw[bid.bidder]]
    if outcome.price_cents != min(winning_prices, default=None):
        broken.append("the clearing price is not the lowest price that won")
    broken.extend(_merit_order_violations(offered_mw, bids, outcome))
    return broken


def _merit_order_violations(offered_mw: int, bids: Sequence[Bid], outcome: Outcome) -> Iterator[str]:
    """Yield the ways in which the awards do not follow price order, or the tie-breaks at the margin (1.4)."""
    awards_mw = outcome.awards_mw
    unfilled = [bid for bid in bids if awards_mw[bid.bidder] < _wanted_mw(bid, 0, offered_mw)]
    if not unfilled:
        return
    best_refused_cents = max(_price_of_right(bid, awards_mw[bid.bidder] + 1) for bid in unfilled)
    above_mw = {bid.bidder: _wanted_mw(bid, best_refused_cents + 1, offered_mw) for bid in bids}
    tied_mw = {bid.bidder: _wanted_mw(bid, best_refused_cents, offered_mw) - above_mw[bid.bidder] for bid in bids}
    if any(awards_mw[bidder] > above_mw[bidder] + tied_mw[bidder] for bidder in awards_mw):
        yield "a right went to a lower price while a higher one was refused"
        return

    left_mw = offered_mw - sum(above_mw.values())
    asked_mw = sum(tied_mw.values())
    if asked_mw <= left_mw:
        yield "a lamination was refused although there was room for it"
        return

    given: list[tuple[Fraction, int, datetime]] = []
    passed_over: list[tuple[Fraction, int, datetime]] = []
    for bid in bids:
        if increment_mw := tied_mw[bid.bidder]:
            share = Fraction(left_mw * increment_mw, asked_mw)
            extra_mw = awards_mw[bid.bidder] - above_mw[bid.bidder] - share // 1
            if extra_mw not in (0, 1):
                yield "a tied award is not its proportional share, rounded down, plus at most one"
                return
            rank = (-(share % 1), -increment_mw, bid.received_at.replace(microsecond=0))
            (given if extra_mw else passed_over).append(rank)

    if given and passed_over and max(given) >= min(passed_over):
        yield "a leftover right did not go by fraction, then increment, then time"
    elif passed_over and offered_mw - sum(awards_mw.values()) >= passed_over.count(min(passed_over)):
        yield "rights are unsold although the next tied group could each have had one"


def _wanted_mw(bid: Bid, price_cents: int, offered_mw: int) -> int:
    """Give the MW that the bid asks for at a price, held to the offer."""
    count = bisect_left(bid.laminations, True, key=lambda lamination: lamination.price_cents < price_cents)
    return min(bid.laminations[count - 1].quantity_mw, offered_mw) if count else 0


def _price_of_right(bid: Bid, nth: int) -> int:
    """Give the price that the bid offers for its nth MW."""
    return next(price_cents for price_cents, quantity_mw in bid.laminations if quantity_mw >= nth)
