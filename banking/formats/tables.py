"""Reads a statement that was downloaded from online banking as CSV, or saved again as a workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain

from banking.rules.statements import Stated, StatedEntry, StatementFile, tidy_reference, tidy_text
from tra_portal.rules.money import BadNumber, parse_cents
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables import Column, Table, dates, read_table
from tra_portal.tables.files import grids
from tra_portal.tables.grid import Cell, unreadable
from tra_portal.tables.header import heading
from tra_portal.tables.table import table_below
from tra_portal.tables.units import DOLLARS


def _money(name: str, *aliases: str) -> Column:
    return Column(name, aliases, required=False, is_number=True, unit=DOLLARS)


COLUMNS = (
    Column(
        "date",
        ("date posted", "posted date", "posting date", "booking date", "post date"),
        fallbacks=("transaction date", "date de l'opération", "value date", "effective date"),
    ),
    _money("amount", "transaction amount", "cad", "montant"),
    _money("debit", "debits", "debit amount", "withdrawal", "withdrawals", "money out", "débit", "retrait"),
    _money("credit", "credits", "credit amount", "deposit", "deposits", "money in", "crédit", "dépôt"),
    _money("balance", "running balance", "solde"),
    Column("usd", required=False, is_number=True),
    Column(
        "type",
        ("transaction type", "type of transaction", "dr/cr", "cr/dr", "debit/credit", "credit/debit"),
        required=False,
    ),
    Column("account number", ("account no", "numéro du compte"), required=False, fallbacks=("account", "compte")),
    Column("currency", ("ccy", "devise"), required=False),
    Column("status", required=False),
    Column("bank reference", ("transaction id",), required=False),
    Column("description", ("description 1",), required=False, fallbacks=("text", "details", "narrative", "memo")),
    Column("description 2", ("sub-description",), required=False),
    Column("name", required=False, fallbacks=("payer", "payee", "counterparty")),
    Column("reference", required=False, fallbacks=("customer reference", "ref")),
)
_TEXT_COLUMNS = ("name", "description", "description 2", "reference")
_TD_HEADER = ("date", "description", "debit", "credit", "balance")  # TD's files have these columns, and no header.
_SIGNS = {
    **dict.fromkeys(["credit", "cr", "c", "crdt", "deposit", "crédit", "dépôt"], 1),
    **dict.fromkeys(["debit", "dr", "db", "d", "dbit", "withdrawal", "fee", "débit", "retrait"], -1),
}
_DIRECTIONS = {
    **dict.fromkeys(["in", "incoming", "received", "interest", "refund"], 1),
    **dict.fromkeys(["out", "outgoing", "sent", "charge"], -1),
}
_BOOKED = ("", "booked", "posted", "cleared", "completed", "settled", "processed")
_PENDING = ("pending", "authorized", "authorised", "processing")
_BALANCE_ROW = re.compile(r"(?i)(?:opening|closing|starting|ending|previous) balance|balance (?:\w+ )?forward")


@dataclass(frozen=True, slots=True)
class _Row:
    """An entry of the table, with the balance after it, if that is given."""

    number: int
    entry: StatedEntry
    balance_cents: int | None
    is_booked: bool


def read(name: str, data: bytes, *, max_rows: int) -> StatementFile:
    """Read a table of entries as a statement for each account and currency that it names."""
    table = _without_a_header(name, data, max_rows)
    is_month_first = table is not None
    table = table or read_table(data, name, COLUMNS, max_rows=max_rows)
    if not table.cells.keys() & {"amount", "usd"} and not table.cells.keys() >= {"debit", "credit"}:
        raise unreadable(name, "the header lacks amount. It needs date and amount, or date, debit and credit.")
    if not table.row_numbers:
        raise unreadable(name, "has a header, but no entries.")
    is_month_first |= {"cad", "transactiondate"} <= set(map(heading, table.headings.values()))  # RBC's.

    rows = defaultdict(list)
    for account, currency, row in _rows(table, _dates(table, is_month_first=is_month_first)):
        rows[account, currency].append(row)
    is_newest_first = "filter" in map(heading, table.other_headings)  # Scotiabank's.
    statements = [
        _statement(name, account, currency, found[::-1] if is_newest_first else found)
        for (account, currency), found in rows.items()
    ]
    return StatementFile("table", statements, table.warnings)


def _without_a_header(name: str, data: bytes, max_rows: int) -> Table | None:
    """Read a table in TD's layout, or give None if the file's first row is not such an entry."""
    for grid in grids(data, name):
        first = next((row for row in grid.rows if any(cell != "" for cell in row)), ())
        if _is_tds_entry(first):
            positions = {column: [index] for index, column in enumerate(_TD_HEADER)}
            whole = replace(grid, rows=chain([first], grid.rows))
            return table_below(whole, name, COLUMNS, _TD_HEADER, 0, positions, max_rows=max_rows)
    return None


def _is_tds_entry(row: Sequence[Cell]) -> bool:
    """Say whether a row has a date, then a description, then a debit or a credit, and nothing after the balance."""
    cells = [str(cell).strip() for cell in row]
    is_as_wide = len(cells) >= len(_TD_HEADER) and not any(cells[len(_TD_HEADER) :])
    return is_as_wide and bool(dates.readings(cells[0])) and bool(cells[2]) != bool(cells[3])


def _dates(table: Table, *, is_month_first: bool) -> list[date]:
    """Read the dates. Where nothing in the file settles whether the month comes first, the bank's layout may."""
    only_day_first = any(list(dates.readings(cell)) == [dates.DAY_FIRST] for cell in set(table.cells["date"]))
    if is_month_first and not only_day_first:
        return table.read("date", lambda cell: dates.read_date(cell, dates.MONTH_FIRST))
    return table.dates("date")


def _rows(table: Table, days: Sequence[date]) -> Iterator[tuple[str | None, str | None, _Row]]:
    """Yield each row with its account and currency, as far as the table gives them."""
    figures = {
        column: table.optional_numbers(column, _cents) for column in ("amount", "usd", "debit", "credit", "balance")
    }
    if len({cents > 0 for cents in figures["debit"] if cents}) > 1:
        raise unreadable(
            table.name, "some debits are above zero and some below, so it is not clear which are money out."
        )
    is_unsigned = "amount" in table.cells and not any(cents and cents < 0 for cents in figures["amount"])
    needs_types = is_unsigned and "debit" not in table.cells
    is_in_cad = "cad" in table.headings.get("amount", "").casefold()
    for index, day in enumerate(days):
        cells = defaultdict(str, {column: str(cell) for column, cell in table.row(index).items()})
        row_figures = {column: values[index] for column, values in figures.items()}
        text = tidy_text(cells[column] for column in _TEXT_COLUMNS)
        status = cells["status"].casefold()
        try:
            if status not in (*_BOOKED, *_PENDING):
                raise ValueError(f"its status is {quoted(status)}, which is neither posted nor pending.")
            if _BALANCE_ROW.fullmatch(text):
                cents = 0
                balance_cents = row_figures["amount"] if row_figures["balance"] is None else row_figures["balance"]
            else:
                cents = _signed_cents(row_figures, _sign_of(cells["type"], is_needed=needs_types))
                balance_cents = row_figures["balance"]
        except ValueError as fault:
            raise unreadable(table.name, f"row {table.row_numbers[index]}: {fault}") from fault
        currency = "USD" if row_figures["usd"] else cells["currency"].upper() or ("CAD" if is_in_cad else "")
        entry = StatedEntry(day, cents, text, tidy_reference(cells["bank reference"]))
        row = _Row(table.row_numbers[index], entry, balance_cents, status in _BOOKED)
        yield tidy_text([cells["account number"]]) or None, tidy_text([currency]) or None, row


def _cents(number: Decimal) -> int:
    try:
        return parse_cents(number)
    except BadNumber as fault:
        raise ValueError(f"the amount {fault}") from fault


def _signed_cents(figures: dict[str, int | None], sign: int | None) -> int:
    """Give a row's amount, negative for a debit. Raise ValueError if it has none, or its cells disagree."""
    debit = figures["debit"]
    credit = figures["credit"]
    if all(figures[column] is None for column in ("amount", "usd", "debit", "credit")):
        raise ValueError("it has no amount.")
    if (figures["amount"] and figures["usd"]) or (debit and credit) or (credit and credit < 0):
        raise ValueError("it has two amounts, or a credit below zero.")
    by_side = (credit or 0) - abs(debit or 0)
    cents = figures["amount"] or figures["usd"] or by_side
    if sign == -1 and not by_side:
        cents = -abs(cents)
    if (by_side and abs(by_side) != abs(cents)) or (sign and sign * (by_side or cents) < 0) or cents < 0 < by_side:
        raise ValueError("its cells disagree on the amount, or on whether it is a debit.")
    return by_side or cents


def _sign_of(kind: str, *, is_needed: bool) -> int | None:
    """Give 1 for a type that is a credit's, and -1 for a debit's. Where no amount has a sign, a type has to say."""
    if (sign := _SIGNS.get(kind.casefold())) or not (kind and is_needed):
        return sign
    signs = {_SIGNS.get(word) or _DIRECTIONS.get(word) for word in re.findall(r"\w+", kind.casefold())} - {None}
    if len(signs) != 1:
        raise ValueError(f"no amount has a sign, and the type {quoted(kind)} does not say whether it is a debit.")
    return signs.pop()


def _statement(name: str, account: str | None, currency: str | None, rows: list[_Row]) -> Stated:
    """Make one account's statement, oldest entry first. Running balances, if there are any, must add up."""
    booked = [row for row in rows if row.is_booked]
    orders = [booked, booked[::-1]]
    if booked and booked[0].entry.date > booked[-1].entry.date:
        orders.reverse()
    in_order = next((order for order in orders if _first_misfit(order) is None), None)
    if in_order is None:
        detail = (
            f"{name} does not add up: the balance in row {_first_misfit(orders[0])} does not follow from the entries "
            "before it. Download it again, with no filter."
        )
        raise Refusal(Problem("does_not_add_up", detail, "file"))
    opening_cents = next((opening for _, opening in _implied_openings(in_order)), None)
    entries = [row.entry for row in in_order if row.entry.cents]
    return Stated(
        account=account,
        currency=currency,
        entries=entries,
        opening_cents=opening_cents,
        closing_cents=None if opening_cents is None else opening_cents + sum(entry.cents for entry in entries),
        end_date=max(row.entry.date for row in booked or rows),
        pending=[row.entry for row in rows if not row.is_booked],
    )


def _first_misfit(rows: Sequence[_Row]) -> int | None:
    """Give the number of the first row whose balance does not follow from an earlier one's, if there is such a row."""
    openings = list(_implied_openings(rows))
    return next((number for number, opening in openings if opening != openings[0][1]), None)


def _implied_openings(rows: Sequence[_Row]) -> Iterator[tuple[int, int]]:
    """Yield the number of each row that has a balance, and the opening balance that it implies."""
    moved_cents = 0
    for row in rows:
        moved_cents += row.entry.cents
        if row.balance_cents is not None:
            yield row.number, row.balance_cents - moved_cents
