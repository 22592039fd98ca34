"""How the rights of a takeover stand against the limits on their paths."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import product

from auctions.queries.limits import path_limits_from
from auctions.rules.feasibility import PathLimits
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from takeover.formats.market import Market


@dataclass(frozen=True, slots=True)
class Oversold:
    """A limit that the rights exceed, in the month in which they do so most."""

    paths: str
    limit: str
    month: date
    limit_mw: int
    held_mw: Decimal


def held_mw(market: Market) -> Counter[tuple[str, date, str]]:
    """Give the MW that a market's rights come to, by path name, month and kind of auction."""
    mw = Counter[tuple[str, date, str]]()
    for right in market.rights:
        for month in right.months:
            mw[right.path.name, month, right.auction.kind] += right.mw
    return mw


def oversold(market: Market) -> list[Oversold]:
    """Give each limit that a market's rights exceed. They stand all the same, and leave nothing to offer (4.6)."""
    limits = limits_after_loading(market)
    mw = held_mw(market)
    worst: dict[tuple[str, str], Oversold] = {}
    for month, kind in product(sorted({month for _, month, _ in mw}), (SHORT_TERM, LONG_TERM)):
        for limit in limits.limits(kind, month):
            used_mw = sum(
                weight * mw[path, month, sold_as] for path, weight in limit.weights.items() for sold_as in limit.kinds
            )
            excess = Oversold(", ".join(limit.weights), limit.name, month, limit.mw, Decimal(used_mw))
            earlier = worst.get((excess.paths, limit.name))
            if used_mw - limit.mw > (earlier.held_mw - earlier.limit_mw if earlier else 0):
                worst[excess.paths, limit.name] = excess
    return [worst[key] for key in sorted(worst)]


def limits_after_loading(market: Market) -> PathLimits:
    """Give the limits on the paths as they would stand with a market's capabilities and upper limits."""
    limits = path_limits_from(market.cut_over_date)
    upper_limits = {path: list(steps) for path, steps in limits.upper_limits.items()}
    for balance in market.balances:
        upper_limits.setdefault(balance.path.name, []).extend(balance.upper_limits_from(market.cut_over_date))
    ratings = {**limits.ratings, **{capability.path.name: capability.rating for capability in market.capabilities}}
    return replace(limits, ratings=ratings, upper_limits=upper_limits)
