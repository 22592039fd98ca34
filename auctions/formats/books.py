"""Reads a book and its offers from two tables, for the `clear` command."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from auctions.formats import bid_guards
from auctions.rules.bids import MAX_LAMINATIONS, Lamination, count_problem, order_faults, read_price, read_quantity
from auctions.rules.clearing import Bid
from tra_portal.rules.money import parse_whole
from tra_portal.rules.refusals import Problem, quoted
from tra_portal.tables import Column, Table, read_file, read_table, units
from tra_portal.tables.guards import TIME_ZONE_HEADINGS
from tra_portal.tables.meaning import refuse_mixed

MAX_OFFER_MW = 100_000_000  # Far above any real path, so that made-up books of any size can be cleared.
BID_COLUMNS = (
    Column("participant", fallbacks=("participant code", "bidder")),
    Column("path", fallbacks=("path name",)),
    Column("price", ("bid price", "price per mw"), is_number=True, unit=units.TERM_PRICE, fallbacks=("bid $",)),
    Column("quantity", ("mw", "qty", "quantity mw", "cumulative mw"), is_number=True, unit=units.MW),
    Column("submitted_at", fallbacks=("received at", "submitted", "time stamp", "time")),
)
OFFER_COLUMNS = (
    Column("path", fallbacks=("path name",)),
    Column("offered_mw", ("offered",), is_number=True, unit=units.MW, fallbacks=("offer", "mw", "quantity")),
)


@dataclass(frozen=True, slots=True)
class Book:
    """A round's bids and offers by path, as read from files, with any warnings about the reading."""

    offers_mw: Mapping[str, int]  # By path, in the order of the offers table.
    bids: Mapping[str, Sequence[Bid]]
    warnings: Sequence[str]


def read_book(bids_file: Path, offers_file: Path) -> Book:
    """Read a file of bids and a file of offers. Refuses if any bid is invalid, or is on a path that is not offered."""
    offers = read_table(read_file(offers_file), offers_file.name, OFFER_COLUMNS)
    bid_guards.refuse_several_rounds(offers)
    offers_mw = _read_offers(offers)
    bids = read_table(read_file(bids_file), bids_file.name, BID_COLUMNS, guards=bid_guards.ANY_BIDS)
    bid_guards.refuse_several_rounds(bids)
    refuse_mixed(bids, TIME_ZONE_HEADINGS, "time zone", "Put each offset in submitted_at, as in 10:00:00-05:00.")
    by_path = _read_bids(bids, offers_mw)
    return Book(offers_mw, by_path, [*offers.warnings, *bids.warnings])


def _read_offers(table: Table) -> dict[str, int]:
    """Give the MW on offer by path, and refuse a path that is there twice."""
    paths = table.texts("path", str)
    first_index = {path: index for index, path in reversed(list(enumerate(paths)))}
    table.refuse_if_any(
        table.problem(index, "path", f"{quoted(path)} is offered twice.")
        for index, path in enumerate(paths)
        if first_index[path] != index
    )
    return dict(zip(paths, table.numbers("offered_mw", _read_offered_mw), strict=True))


def _read_offered_mw(number: Decimal) -> int:
    if not 0 <= (mw := parse_whole(number)) <= MAX_OFFER_MW:
        raise ValueError(f"must be from 0 to {MAX_OFFER_MW:,} MW.")
    return mw


def _read_bids(table: Table, offers_mw: Mapping[str, int]) -> dict[str, list[Bid]]:
    """Gather the rows into one bid for each bidder and path, by path. A bid takes its rows' latest time stamp."""
    by_any_case = {path.casefold(): path for path in offers_mw}

    def offered_path(text: str) -> str:
        if (path := text if text in offers_mw else by_any_case.get(text.casefold())) is None:
            raise ValueError(f"{quoted(text)} is not in the offers.")
        return path

    bidders = table.texts("participant", str)
    paths = table.texts("path", offered_path)
    laminations = list(map(Lamination, table.numbers("price", read_price), table.numbers("quantity", read_quantity)))
    instants = table.instants("submitted_at")

    rows: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for index, key in enumerate(zip(paths, bidders, strict=True)):
        rows[key].append(index)
    for indexes in rows.values():
        indexes.sort(key=laminations.__getitem__, reverse=True)
    table.refuse_if_any(
        problem
        for (path, _), indexes in rows.items()
        for problem in _bid_problems(table, indexes, laminations, offers_mw[path])
    )

    bids: dict[str, list[Bid]] = {path: [] for path in offers_mw}
    mixed = 0
    for (path, bidder), indexes in rows.items():
        stamps = {instants[index] for index in indexes}
        mixed += len(stamps) > 1
        bids[path].append(Bid(bidder, max(stamps), [laminations[index] for index in indexes]))
    if mixed:
        table.warnings.append(f"{table.name}: bids whose rows differ in submitted_at ({mixed:,}) take their latest.")
    return bids


def _bid_problems(
    table: Table, indexes: Sequence[int], laminations: Sequence[Lamination], offered_mw: int
) -> Iterator[Problem]:
    """Yield what is wrong with the bid in these rows: too many laminations, their order, or more MW than offered."""
    if len(indexes) > MAX_LAMINATIONS:
        yield table.problem(max(indexes), "participant", count_problem(len(indexes)).detail)
        return
    for position, column, cause in order_faults([laminations[index] for index in indexes]):
        yield table.problem(indexes[position], column, cause)
    for index in indexes:
        if laminations[index].quantity_mw > offered_mw:
            cause = f"{laminations[index].quantity_mw:,} MW is more than the {offered_mw:,} MW on offer (4.13.1.4)."
            yield table.problem(index, "quantity", cause)
