"""How much an auction can offer. For every limit and month, offered <= max(0, limit - outstanding) (4.6).

No weight is negative, so opposite directions never net, and what holds for all rights holds for any subset.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from auctions.rules.bids import MAX_MW
from auctions.rules.quantities import Rating, published_mw
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from tra_portal.rules.market_time import add_months, start_of
from tra_portal.rules.periods import Period, joined

OUTAGES_COUNT_AFTER = {SHORT_TERM: timedelta(days=2.5), LONG_TERM: timedelta(days=30)}

Outstanding = Mapping[tuple[str, date, str], int]  # MW by path, month and kind of auction.


@dataclass(frozen=True, slots=True)
class Reduction:
    """A planned outage or an operational constraint, and the ATC that it leaves."""

    path: str
    is_outage: bool
    period: Period
    available_mw: int
    reason: str


@dataclass(frozen=True, slots=True)
class Limit:
    """The most MW that the weighted sum of the rights on one or more paths may reach."""

    name: str
    weights: Mapping[str, Decimal | int]
    mw: int
    kinds: Sequence[str] = (SHORT_TERM, LONG_TERM)  # The rights that it counts.


@dataclass(frozen=True, slots=True)
class PathLimits:
    """All that limits the paths: ratings, financial upper limits, planned outages, constraints and shared limits."""

    ratings: Mapping[str, Rating]
    upper_limits: Mapping[str, Sequence[tuple[date, Decimal]]]  # Each from its month on, in the order they were set.
    reductions: Sequence[Reduction] = ()
    shared: Sequence[tuple[Limit, Period]] = ()

    def upper_limit_mw(self, path: str, month: date) -> Decimal:
        """Give a path's financial upper limit in a month, unrounded.

        Until one is set it is the lower seasonal ATC, which it never exceeds.
        """
        most = Decimal(self.ratings[path].lower_atc_mw)
        return min(most, next((mw for start, mw in reversed(self.upper_limits.get(path, ())) if start <= month), most))

    def limits(self, kind: str, month: date) -> Iterator[Limit]:
        """Yield every limit that binds an auction of this kind in a month."""
        for path, rating in self.ratings.items():
            yield Limit("Lower seasonal ATC", {path: 1}, rating.lower_atc_mw)
            yield Limit("Financial upper limit", {path: 1}, published_mw(self.upper_limit_mw(path, month)))
            if kind == LONG_TERM:
                yield Limit("Base quantity", {path: 1}, rating.base_mw, kinds=(LONG_TERM,))
        for reduction in self._reductions_in(kind, month):
            name = f"ATC under the {'outage' if reduction.is_outage else 'constraint'} ({reduction.reason})"
            yield Limit(name, {reduction.path: 1}, reduction.available_mw)
        yield from (limit for limit, period in self.shared if period.overlap(_whole_month(month)))

    def atc_mw(self, path: str, kind: str, month: date) -> int:
        """Give a path's expected ATC in a month, after the planned outages and constraints that count."""
        during = (reduction.available_mw for reduction in self._reductions_in(kind, month) if reduction.path == path)
        return min([self.ratings[path].lower_atc_mw, *during])

    def _reductions_in(self, kind: str, month: date) -> Iterator[Reduction]:
        """Give the reductions that touch a month and count for this kind of auction."""
        return (
            reduction
            for reduction in self.reductions
            if reduction.period.overlap(_whole_month(month)) and self._counts(reduction, kind)
        )

    def _counts(self, reduction: Reduction, kind: str) -> bool:
        """Say whether a reduction limits this kind of auction. A constraint always does.

        A planned outage must be long enough, together with any that run into it and are at least as deep.
        """
        if not reduction.is_outage:
            return True
        runs = joined(
            other.period
            for other in self.reductions
            if other.is_outage and other.path == reduction.path and other.available_mw <= reduction.available_mw
        )
        return any(run.overlap(reduction.period) and run.overlap(run) > OUTAGES_COUNT_AFTER[kind] for run in runs)


@dataclass(frozen=True, slots=True)
class Room:
    """The MW that one limit leaves for new offers, and that limit in words."""

    weights: Mapping[str, Decimal | int]
    mw: Decimal | int
    why: str

    def left_after(self, offers: Mapping[str, int]) -> Decimal | int:
        """Give the MW of room that these offers would leave. It is negative if they do not fit."""
        return self.mw - sum(weight * offers.get(path, 0) for path, weight in self.weights.items())


def rooms_in(grid: PathLimits, kind: str, month: date, outstanding: Outstanding) -> Iterator[Room]:
    """Yield the room that each limit leaves in a month, after the rights that are outstanding."""
    for limit in grid.limits(kind, month):
        used_mw = sum(
            weight * outstanding.get((path, month, counted_kind), 0)
            for path, weight in limit.weights.items()
            for counted_kind in limit.kinds
        )
        less = f", less {Decimal(used_mw).normalize():,f} MW outstanding" if used_mw else ""
        yield Room(limit.weights, max(0, limit.mw - used_mw), f"{limit.name}: {limit.mw:,} MW in {month:%b %Y}{less}")


def auction_rooms(
    grid: PathLimits, kind: str, months: Iterable[date], outstanding: Outstanding, sold_mw: Mapping[str, int]
) -> list[Room]:
    """Give every room that an auction must fit: each month's, and if it is long-term 25% of each path's base.

    `sold_mw` is what the auction's own earlier rounds sold, which is also among the outstanding.
    """
    quarters = [
        Room({path: 1}, max(0, rating.base_mw // 4 - sold_mw.get(path, 0)), f"25% of the base of {rating.base_mw:,} MW")
        for path, rating in grid.ratings.items()
        if kind == LONG_TERM
    ]
    return [*quarters, *(room for month in months for room in rooms_in(grid, kind, month, outstanding))]


def breaches(offers: Mapping[str, int], rooms: Iterable[Room]) -> list[Room]:
    """Give the tightest limit that the offers break on each path or group of paths."""
    broken = sorted((room for room in rooms if room.left_after(offers) < 0), key=lambda room: room.left_after(offers))
    tightest: dict[frozenset[str], Room] = {}
    for room in broken:
        tightest.setdefault(frozenset(room.weights), room)
    return list(tightest.values())


def restorable_mw(path: str, revoked_mw: int, rooms: Iterable[Room], taken_mw: Mapping[str, int]) -> int:
    """Give how many revoked MW can be restored: those that fit, or those that nobody has taken, whichever is more.

    `taken_mw` is what has been sold or put on offer since they were revoked, by path name.
    """
    kept_mw = revoked_mw
    for room in rooms:
        if weight := room.weights.get(path):
            taken = sum(other_weight * taken_mw.get(other, 0) for other, other_weight in room.weights.items())
            kept_mw = min(kept_mw, int(max(room.mw, weight * revoked_mw - taken) // weight))
    return kept_mw


def fit(wanted: Mapping[str, int], rooms: Sequence[Room]) -> dict[str, int]:
    """Give as much of each path's wanted MW as there is room for. Paths that share a limit give way in proportion."""
    offers = dict(wanted)
    for room in sorted(rooms, key=lambda room: len(room.weights)):
        if (left_mw := room.left_after(offers)) < 0:
            for path in offers.keys() & room.weights:
                offers[path] = int(offers[path] * room.mw // (room.mw - left_mw))
    for path in sorted(offers):  # Rounding down, or a later cut, may have left room.
        if offers[path] < wanted[path]:
            offers[path] = min(wanted[path], offers[path] + _tightest(path, offers, rooms)[0])
    return offers


def propose(paths: Iterable[str], overrides: Mapping[str, int], rooms: Sequence[Room]) -> dict[str, tuple[int, str]]:
    """Give the MW that each path can offer, and the limit that binds it. Overrides take their room first."""
    fixed = fit(overrides, rooms)
    rest = [replace(room, mw=room.left_after(fixed)) for room in rooms]
    offers = fixed | fit({path: MAX_MW for path in paths if path not in fixed}, rest)
    return {path: (mw, _tightest(path, offers, rooms)[1]) for path, mw in offers.items()}


def _tightest(path: str, offers: Mapping[str, int], rooms: Iterable[Room]) -> tuple[int, str]:
    """Give how many more MW the path could have, and what stops it there."""
    spare = ((int(room.left_after(offers) // room.weights[path]), room.why) for room in rooms if path in room.weights)
    return min(spare, key=lambda pair: pair[0], default=(MAX_MW, "No capability is recorded, so nothing limits it"))


def _whole_month(month: date) -> Period:
    return Period(start_of(month), start_of(add_months(month, 1)))
