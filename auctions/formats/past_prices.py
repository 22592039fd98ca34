"""Reads clearing prices from before this portal: a table of them, or a round's results as CSV, xlsx or XML."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

from auctions.formats.bid_guards import BUYING
from auctions.formats.limits import paths_in
from auctions.formats.results import results_table
from auctions.models import Zone
from auctions.models.results import PastPrice
from auctions.queries.zones import zone_names
from auctions.rules.bids import MAX_MW
from auctions.rules.timeline import LONG_TERM, MAX_ROUNDS, TERM_MONTHS
from tra_portal.rules.market_time import add_months, month_end
from tra_portal.rules.money import parse_cents, parse_whole
from tra_portal.rules.refusals import Refusal, quoted
from tra_portal.tables import Column, Rows, Table, read_table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import is_xml

MAX_ROWS = 20_000
COLUMNS = (
    Column("auction", ("auction name",)),
    Column("round", ("round number", "auction round number"), required=False, is_number=True),
    Column("path", ("path name",)),
    Column("sold_mw", ("sold", "energy mw", "mw sold"), is_number=True, unit=units.MW, fallbacks=("mw",)),
    Column("price", ("mcp", "clearing price", "price per mw"), is_number=True, unit=units.TERM_PRICE),
)
# A results file may give the rights' term in place of the auction's name.
_TERM = ("valid_from", "valid_to")
_WITH_TERM = (replace(COLUMNS[0], required=False), *COLUMNS[1:], *(Column(name, required=False) for name in _TERM))


def read_past_prices(name: str, data: bytes) -> Rows[PastPrice]:
    """Read the prices as unsaved rows. A row with nothing sold has no price, and is passed over."""
    if is_xml(data):
        table = results_table(name, data, COLUMNS, zone_names(Zone.objects.all()), max_rows=MAX_ROWS)
    else:
        table = read_table(data, name, _WITH_TERM, guards=[BUYING], max_rows=MAX_ROWS)
    auctions = _auctions(table)
    keys = list(zip(auctions, _round_numbers(table, auctions), paths_in(table), strict=True))
    sold = table.numbers("sold_mw", read_mw)
    prices = table.optional_numbers("price", parse_cents)
    first = {key: index for index, key in reversed(list(enumerate(keys)))}
    faults = [
        (index, "path", "this auction, round and path are in the table twice.")
        for index, key in enumerate(keys)
        if first[key] != index
    ]
    faults += [
        (index, "price", "must be above zero.")
        for index, cents in enumerate(prices)
        if sold[index] and (cents or 0) <= 0
    ]
    table.refuse_if_any(table.problem(*fault) for fault in faults)
    rows = [
        PastPrice(kind=kind, start_date=start_date, round_number=number, path=path, sold_mw=mw, price_cents=cents)
        for ((kind, start_date), number, path), mw, cents in zip(keys, sold, prices, strict=True)
        if mw and cents
    ]
    if not rows:
        raise unreadable(name, "holds no clearing price.")
    return Rows(rows, table.warnings)


def _auctions(table: Table) -> list[tuple[str, date]]:
    """Give each row's kind of auction and first day, from the auction's name or its term. The two must agree."""
    named = table.texts("auction", read_auction_name) if "auction" in table.cells else None
    if not all(column in table.cells for column in _TERM):
        if named is None:
            raise unreadable(table.name, "the header lacks auction, or else valid_from and valid_to.")
        return named
    auctions = []
    for index, (start_date, end_date) in enumerate(zip(*map(table.optional_dates, _TERM), strict=True)):
        auction = _auction_of_term(start_date, end_date) if start_date and end_date else named and named[index]
        if not auction or (named and auction != named[index]):
            cause = f"{start_date or 'nothing'} to {end_date or 'nothing'} is not the auction's whole term."
            raise Refusal(table.problem(index, "valid_from", cause))
        auctions.append(auction)
    return auctions


def _auction_of_term(start_date: date, end_date: date) -> tuple[str, date] | None:
    """Give the kind and first day of the auction whose whole term this is, or None."""
    for kind, months in TERM_MONTHS.items():
        if start_date.day == 1 and end_date == month_end(add_months(start_date, months - 1)):
            return kind, start_date
    return None


def _round_numbers(table: Table, auctions: list[tuple[str, date]]) -> list[int]:
    """Give each row's round. A long-term results file with neither column has it only in its name."""
    if "auction" in table.cells or "round" in table.cells or all(kind != LONG_TERM for kind, _ in auctions):
        return [number or 1 for number in table.optional_numbers("round", read_round_number)]
    if not (in_name := re.search(rf"MCPLTr([1-{MAX_ROUNDS}])(?!\d)", table.name)):
        raise unreadable(table.name, "does not say which round of the long-term auction it is. Add a column, round.")
    return [int(in_name[1])] * len(auctions)


def read_auction_name(text: str) -> tuple[str, date]:
    """Read a name such as ST_20260101 as the auction's kind and first day."""
    parts = re.fullmatch(r"([SL]T)[_ ]?(20[1-9][0-9])(0[1-9]|1[0-2])01", text.upper())
    if not parts:
        raise ValueError(f"{quoted(text)} is not an auction's name, such as ST_20260101 or LT_20260101.")
    return parts[1], date(int(parts[2]), int(parts[3]), 1)


def read_round_number(number: Decimal) -> int:
    """Read the number of an auction's round."""
    if not 1 <= (whole := parse_whole(number)) <= MAX_ROUNDS:
        raise ValueError(f"must be from 1 to {MAX_ROUNDS}.")
    return whole


def read_mw(number: Decimal) -> int:
    """Read a whole number of MW, which may be zero."""
    if not 0 <= (mw := parse_whole(number)) <= MAX_MW:
        raise ValueError(f"must be from 0 to {MAX_MW:,} MW.")
    return mw
