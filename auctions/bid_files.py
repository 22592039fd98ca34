"""A table of bids: `path,price,quantity`, a row for each lamination, in any order."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from auctions.rules.bids import MAX_BIDS, MAX_LAMINATIONS, BidEntry, Lamination, LaminationEntry
from auctions.rules.zones import path_name
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import Column, Table, read_table
from tra_portal.tables.grid import unreadable
from tra_portal.tables.table import MAX_TEXT_LENGTH, heading

MAX_ROWS = MAX_BIDS * MAX_LAMINATIONS
COLUMNS = (
    Column("path", ("path name", "tr path", "chemin")),
    Column("price", ("bid price", "price per mw", "prix"), is_number=True),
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
    ),
)
_ROUND_COLUMNS = (Column("round", required=False), Column("auction", required=False))
_PER_HOUR = re.compile(r"(?i)mw\W*h|(?:/|\bper\b)\s*h(?:r|our)?\b")
# What a heading may say in brackets, less its spaces and punctuation. Anything else may change its meaning.
_UNITS = {
    "price": re.compile(r"(?:in|en)?(?:ca?\$|\$?cad|\$|dollars)?(?:(?:per|par)?mw)?"),
    "quantity": re.compile(r"(?:in|en|cumulative|total)?(?:mw)?(?:cumulative|total|inall)?"),
}
_OTHERS_UNIT = {"price": re.compile(r"(?i)\d\s*mw"), "quantity": re.compile(r"(?i)\$|cad")}


@dataclass(frozen=True, slots=True)
class BidTable:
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
        try:
            yield
        except Refusal as refusal:
            raise type(refusal)(*map(self.locate, refusal.problems)) from None


def read_bid_table(name: str, data: bytes) -> BidTable:
    """A row with a path and nothing else, as in the template, is passed over."""
    table = read_table(data, name, (*COLUMNS, *_ROUND_COLUMNS))
    if len(table.row_numbers) > MAX_ROWS:
        raise unreadable(name, f"has more than {MAX_ROWS:,} rows.")
    refuse_hourly_prices(table)
    _check_columns(table)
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
                values.append(_number(table, column, cell))
            except ValueError as fault:
                problems.append(table.problem(index, column, str(fault), f"invalid_{column}"))
        if len(values) == len(cells):
            laminations.setdefault(path_name(str(path)), {})[index] = LaminationEntry(*values)
    table.refuse_if_any(problems)
    if not laminations:
        raise unreadable(name, "holds no bids. Fill in a price and a quantity for at least one path.")
    entries = [BidEntry(path, list(rows.values())) for path, rows in laminations.items()]
    return BidTable(entries, table, [list(rows) for rows in laminations.values()])


def read_pasted(text: str) -> BidTable:
    """Cells with no headings are taken as path, price and quantity."""
    first = text.strip().partition("\n")[0]
    if not re.match(r"(?i)\W*(ON-[A-Z]|[A-Z0-9]+-ON\b)", path_name(first)):
        return read_bid_table("Pasted cells", text.encode())
    separator = next((each for each in "\t;," if each in first), ",")
    with_header = f"{separator.join(column.name for column in COLUMNS)}\n{text}"
    try:
        found = read_bid_table("Pasted cells", with_header.encode())
    except Refusal as refusal:  # The header that was added is not one of the user's rows.
        raise Refusal(
            *(
                replace(each, detail=re.sub(r"(?<=row )\d+", lambda n: str(int(n[0]) - 1), each.detail, count=1))
                for each in refusal.problems
            )
        ) from None
    found.table.row_numbers[:] = [number - 1 for number in found.table.row_numbers]
    found.table.warnings.append("There were no headings, so the columns were read as path, price and quantity.")
    return found


def refuse_hourly_prices(table: Table) -> None:
    """Taking one for the other would be wrong by 700 times or more."""
    cause = "is per MWh. Prices are per MW for the rights' whole term, so multiply by the hours in it."
    if _PER_HOUR.search(table.headings["price"]):
        raise unreadable(table.name, f"the column {quoted(table.headings['price'])} {cause}")
    hourly = (index for index, cell in enumerate(table.cells["price"]) if _PER_HOUR.search(str(cell)))
    table.refuse_if_any(table.problem(index, "price", cause, "invalid_price") for index in hourly)


def bids_document(name: str, bids: Mapping[str, Sequence[Lamination]], today: date) -> Document:
    """What `read_bid_table` reads back. A path with no laminations gets an empty row, to be filled in."""
    rows: list[list[Cell]] = []
    for path, laminations in bids.items():
        rows += [[path, Money(cents), mw] for cents, mw in laminations] or [[path, None, None]]
    return Document(
        name, name.replace(" ", "-"), today, [], [Section("Bids", [column.name for column in COLUMNS], rows)]
    )


def _check_columns(table: Table) -> None:
    """Refuse a table in which a column could be taken for another, or for more than it is."""
    for column in COLUMNS:
        used, spellings = table.headings[column.name], set(map(heading, (column.name, *column.aliases)))
        if rivals := [other for other in table.other_headings if heading(other) in spellings]:
            cause = f"{quoted(used)} and {quoted(rivals[0])} could each be the {column.name}. Keep one."
            raise unreadable(table.name, cause)
        unit = re.sub(r"[^\w$]", "", "".join(re.findall(r"[(\[](.*?)[)\]]", used[:MAX_TEXT_LENGTH]))).casefold()
        if column.is_number and not _UNITS[column.name].fullmatch(unit):
            cause = "Prices are dollars per MW for the whole term, and quantities are cumulative MW."
            raise unreadable(table.name, f"the column {quoted(used)} may not be the bid's {column.name}. {cause}")
    for column in _ROUND_COLUMNS:
        if len(named := set(table.cells.get(column.name, ())) - {""}) > 1:
            raise unreadable(table.name, f"names more than one {column.name}. Send each round's bids by themselves.")
        table.warnings.extend(
            f"It names the {column.name} {quoted(each)}. That is not checked: the bids go to the round you chose."
            for each in named
        )
    if table.other_headings:
        table.warnings.append(f"These columns were not read: {', '.join(map(quoted, table.other_headings[:10]))}.")


def _number(table: Table, column: str, cell: str | Decimal) -> Decimal:
    if cell == "":
        raise ValueError("the cell is empty.")
    if _OTHERS_UNIT[column].search(str(cell)):
        raise ValueError(f"{quoted(cell)} is not a {column}. Are the columns in the right order?")
    return table.number(cell)
