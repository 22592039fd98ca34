"""Reads and writes a table of bids: `path,price,quantity`, a row for each lamination, in any order."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from auctions.formats import bid_guards
from auctions.models import Round
from auctions.rules.bids import MAX_BIDS, MAX_LAMINATIONS, BidEntry, Lamination, LaminationEntry, PerMwh
from auctions.rules.zones import path_name
from deposits.models import Participant
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import Column, Table, read_table, units
from tra_portal.tables.files import grids
from tra_portal.tables.grid import unreadable
from tra_portal.tables.header import MAX_TEXT_LENGTH, heading, match_header
from tra_portal.tables.meaning import guarded_problems, refuse_mixed
from tra_portal.tables.table import table_below

MAX_ROWS = MAX_BIDS * MAX_LAMINATIONS
_PASTED = "Pasted cells"
_PRICE = replace(
    units.TERM_PRICE,
    meaning="the bid's price",
    advice='Prices are Canadian dollars per MW for the whole term, unless their column is headed "Price ($/MWh)".',
)
_QUANTITY = replace(units.MW, meaning="the bid's quantity", advice="Quantities are cumulative MW.")
COLUMNS = (
    Column("path", ("path name", "tr path", "chemin")),
    Column(
        "price",
        ("bid price", "price per mw", "prix", "new price", "revised price", "limit price", "your price"),
        is_number=True,
        unit=_PRICE,
        fallbacks=("bid $",),
    ),
    Column(
        "quantity",
        (
            "mw",
            "qty",
            "bid mw",
            "bid quantity",
            "quantity mw",
            "mw in all",
            "cumulative mw",
            "cumulative quantity",
            "quantité",
        ),
        is_number=True,
        unit=_QUANTITY,
    ),
)
# The same table, with its prices per MWh. Only the price's heading can say so.
_HOURLY_PRICE = replace(_PRICE, misfits={sign: why for sign, why in _PRICE.misfits.items() if sign != units.PER_HOUR})
_PER_MW = re.compile(r"(?i)mw(?!\W{0,3}(?:per\W)?h)")
_HOURLY_HEADINGS = ("price per mwh", "bid price per mwh", "price mwh", "bid per mwh", "bid $", "$/mwh")
_HOURLY_COLUMNS = (COLUMNS[0], replace(COLUMNS[1], unit=_HOURLY_PRICE, fallbacks=_HOURLY_HEADINGS), COLUMNS[2])
# What a row of units or a heading's brackets may say, less spaces and punctuation. Anything else is in doubt.
_DOLLARS = r"(?:in|en)?(?:ca?\$|\$?cad|\$|dollars)?"
_UNITS = {
    "price": re.compile(rf"{_DOLLARS}(?:(?:per|par)?mw)?"),
    "quantity": re.compile(r"(?:in|en|cumulative|total)?(?:mw)?(?:cumulative|total|inall)?"),
}
_HOURLY_UNITS = _UNITS | {"price": re.compile(rf"{_DOLLARS}(?:(?:per|par)?mw(?:per)?h(?:r|our)?)?")}
_MW_FIGURE = re.compile(r"(?i)\d\s*mw")


@dataclass(frozen=True, slots=True)
class BidTable:
    """The bids that were read from a table, and the rows that they came from."""

    entries: Sequence[BidEntry]
    table: Table
    indexes: Sequence[Sequence[int]]  # Each lamination's place in the table.

    def locate(self, problem: Problem) -> Problem:
        """Turn an action's reason about a bid into one about a row and column."""
        match (problem.attr or "").split("."):
            case ["bids", bid, "laminations", row, column]:
                return self.table.problem(self.indexes[int(bid)][int(row)], column, problem.detail, problem.code)
            case ["bids", bid, _]:
                return self.table.problem(self.indexes[int(bid)][0], "path", problem.detail, problem.code)
        return problem

    @contextmanager
    def located_refusals(self) -> Iterator[None]:
        """Reword any refusal in the block, so that it names the table's rows and columns."""
        try:
            yield
        except Refusal as refusal:
            raise type(refusal)(*map(self.locate, refusal.problems)) from None


def read_bid_table(
    name: str, data: bytes, *, participant: Participant | None = None, round: Round | None = None
) -> BidTable:
    """Read a file of bids. Rows that name another participant or round than those given are refused."""
    return _bids_in(_table_in(data, name), participant, round)


def read_pasted(text: str, *, participant: Participant | None = None, round: Round | None = None) -> BidTable:
    """Read cells that were pasted into a page. With no headings, they are taken as path, price and quantity."""
    first = text.strip().partition("\n")[0]
    if re.match(r"(?i)\W*(ON-[A-Z]|[A-Z0-9]+-ON\b)", path_name(first)):
        separator = next((mark for mark in "\t;," if mark in first), ",")
        grid = next(grid for grid in grids(text.encode(), _PASTED) if grid.separator == separator)
        header = [column.name for column in COLUMNS]
        table = table_below(grid, _PASTED, COLUMNS, header, 0, match_header(header, COLUMNS), max_rows=MAX_ROWS)
        table.warn("There were no headings, so the columns were read as path, price for the whole term, and MW.")
    else:
        table = _table_in(text.encode(), _PASTED)
    table.is_pasted = True
    return _bids_in(table, participant, round)


def _table_in(data: bytes, name: str) -> Table:
    """Read a file's table of bids, with prices for the whole term or, if their heading says so, per MWh."""
    try:
        return read_table(data, name, COLUMNS, max_rows=MAX_ROWS)
    except Refusal:
        table = read_table(data, name, _HOURLY_COLUMNS, max_rows=MAX_ROWS)
        if not _is_per_mwh(table):
            raise
    _refuse_doubtful_hourly_prices(table)
    table.warn("Prices were read per MWh, and multiplied by the hours in the rights' term.")
    return table


def _refuse_doubtful_hourly_prices(table: Table) -> None:
    """Refuse a column per MWh that may only be there for reference, and a cell in it that says it is per MW."""
    title = table.headings["price"]
    rivals = [other for other in table.others if not heading(title) or heading(other.heading) == "bid"]
    if rivals:
        cause = f"{quoted(rivals[0].label)} or {quoted(title)} could be the bid's price."
        raise unreadable(table.name, f'{cause} Head that one "Price" or "Price ($/MWh)", and delete the other.')
    per_mw = (index for index, cell in enumerate(table.cells["price"]) if _PER_MW.search(str(cell)))
    table.refuse_if_any(
        table.problem(index, "price", "is per MW, under a heading per MWh.", "invalid_price") for index in per_mw
    )


def _is_per_mwh(table: Table) -> bool:
    return bool(units.PER_HOUR.search(table.headings["price"]))


def _check_unread_columns(table: Table, participant: Participant | None, round: Round | None) -> None:
    """Refuse rows that are not bids to buy, by this participant, in this round."""
    bid_guards.refuse_several_rounds(table)
    guards = list(bid_guards.ANY_BIDS)
    if participant:
        guards.append(bid_guards.sent_by(participant.code, participant.name))
    else:
        refuse_mixed(table, bid_guards.PARTICIPANT_HEADINGS, "participant", "Send each one's bids by themselves.")
    if round:
        auction = round.auction
        guards += bid_guards.for_round(
            auction=auction.name,
            number=round.number,
            round_id=round.pk,
            start_date=auction.start_date,
            end_date=auction.end_date,
        )
    table.refuse_if_any(guarded_problems(table, guards))


def _bids_in(table: Table, participant: Participant | None, round: Round | None) -> BidTable:
    """Gather the rows into bids. A row with a path and nothing else, as in the template, is passed over."""
    is_per_mwh = _is_per_mwh(table)
    if not is_per_mwh:
        refuse_hourly_prices(table)
    _check_units(table, _HOURLY_UNITS if is_per_mwh else _UNITS)
    _check_unread_columns(table, participant, round)
    table.warnings[:] = [text.removeprefix(f"{table.name}: ") for text in table.warnings]  # There is one file.
    laminations: dict[str, dict[int, LaminationEntry]] = {}
    problems = []
    for index, (path, *cells) in enumerate(zip(*(table.cells[column.name] for column in COLUMNS), strict=True)):
        if cells == ["", ""]:
            continue
        if table.row_numbers[index] in table.hidden_rows:
            problems.append(table.problem(index, "path", "the row is hidden. Show it, or delete it.", "hidden_row"))
        if path == "":
            problems.append(table.problem(index, "path", "the cell is empty.", "unknown_path"))
        values: list[Decimal] = []
        for column, cell in zip(("price", "quantity"), cells, strict=True):
            try:
                values.append(_read_number(table, column, cell))
            except ValueError as fault:
                problems.append(table.problem(index, column, str(fault), f"invalid_{column}"))
        if len(values) == len(cells):
            price, quantity = values
            entry = LaminationEntry(PerMwh(price) if is_per_mwh else price, quantity)
            laminations.setdefault(path_name(str(path)), {})[index] = entry
    table.refuse_if_any(problems)
    if not laminations:
        raise unreadable(table.name, "holds no bids. Fill in a price and a quantity for at least one path.")
    entries = [BidEntry(path, list(rows.values())) for path, rows in laminations.items()]
    return BidTable(entries, table, [list(rows) for rows in laminations.values()])


def refuse_hourly_prices(table: Table) -> None:
    """Refuse prices per MWh where those for the term belong. Taking one for the other is wrong 700 times over."""
    cause = 'is per MWh. To give prices per MWh, head their column "Price ($/MWh)".'
    if units.PER_HOUR.search(table.headings["price"]):
        raise unreadable(table.name, f"the column {quoted(table.headings['price'])} {cause}")
    hourly = (index for index, cell in enumerate(table.cells["price"]) if units.PER_HOUR.search(str(cell)))
    table.refuse_if_any(table.problem(index, "price", cause, "invalid_price") for index in hourly)


def bids_document(name: str, bids: Mapping[str, Sequence[Lamination]], today: date) -> Document:
    """Make the table of bids that `read_bid_table` reads back. A path with no laminations gets an empty row to fill."""
    rows: list[list[Cell]] = []
    for path, laminations in bids.items():
        rows += [[path, Money(cents), mw] for cents, mw in laminations] or [[path, None, None]]
    return Document(
        name, name.replace(" ", "-"), today, [], [Section("Bids", [column.name for column in COLUMNS], rows)]
    )


def _check_units(table: Table, known_units: Mapping[str, re.Pattern[str]]) -> None:
    """Refuse a price or quantity that is qualified in any way that is not known, such as "MW (offered)"."""
    for column, known in known_units.items():
        title = table.headings[column]
        in_brackets = "".join(re.findall(r"[(\[](.*?)[)\]]", title[:MAX_TEXT_LENGTH]))
        for words in (in_brackets, *table.units.get(column, {}).values()):
            if not known.fullmatch(re.sub(r"[^\w$]", "", words).casefold()):
                cause = f"the column {quoted(title)} may not be the bid's {column}, as it says {quoted(words)}."
                raise unreadable(table.name, f"{cause} {_PRICE.advice} {_QUANTITY.advice}")


def _read_number(table: Table, column: str, cell: str | Decimal) -> Decimal:
    """Read a price or quantity cell.

    Raises ValueError if it is empty, is no number, or has MW where a price belongs.
    """
    if cell == "":
        raise ValueError("the cell is empty.")
    if column == "price" and _MW_FIGURE.search(str(cell)):
        raise ValueError(f"{quoted(cell)} is not a {column}. Are the columns in the right order?")
    return table.number(cell, column)
