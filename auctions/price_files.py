"""Reads a table of clearing prices from before this portal."""

import re
from datetime import date
from decimal import Decimal

from auctions.bid_files import refuse_hourly_prices
from auctions.limit_files import paths_in
from auctions.models.results import PastPrice
from auctions.rules.bids import MAX_MW
from auctions.rules.timeline import MAX_ROUNDS
from tra_portal.rules.money import parse_cents, parse_whole
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, read_table
from tra_portal.tables.grid import unreadable

MAX_ROWS = 20_000
COLUMNS = (
    Column("auction", ("auction name",)),
    Column("round", ("round number", "auction round number"), required=False, is_number=True),
    Column("path", ("path name",)),
    Column("sold_mw", ("mw", "sold", "energy mw"), is_number=True),
    Column("price", ("mcp", "clearing price"), is_number=True),
)


def read_past_prices(name: str, data: bytes) -> list[PastPrice]:
    """A row with nothing sold has no price, and is passed over."""
    table = read_table(data, name, COLUMNS)
    if len(table.row_numbers) > MAX_ROWS:
        raise unreadable(name, f"has more than {MAX_ROWS:,} rows.")
    refuse_hourly_prices(table)
    auctions, rounds = table.texts("auction", _auction), [each or 1 for each in table.optional_numbers("round", _round)]
    keys = list(zip(auctions, rounds, paths_in(table), strict=True))
    sold, prices = table.numbers("sold_mw", _mw), table.optional_numbers("price", parse_cents)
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
    return rows


def _auction(text: str) -> tuple[str, date]:
    parts = re.fullmatch(r"([SL]T)[_ ]?(20[1-9][0-9])(0[1-9]|1[0-2])01", text.upper())
    if not parts:
        raise ValueError(f"{quoted(text)} is not an auction's name, such as ST_20260101 or LT_20260101.")
    return parts[1], date(int(parts[2]), int(parts[3]), 1)


def _round(number: Decimal) -> int:
    if not 1 <= (whole := parse_whole(number)) <= MAX_ROUNDS:
        raise ValueError(f"must be from 1 to {MAX_ROUNDS}.")
    return whole


def _mw(number: Decimal) -> int:
    if not 0 <= (mw := parse_whole(number)) <= MAX_MW:
        raise ValueError(f"must be from 0 to {MAX_MW:,} MW.")
    return mw
