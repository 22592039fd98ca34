"""Reads a seller's file of contract data: a table with a row for each hour, or the IESO's XML."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from bilaterals.formats import words
from bilaterals.formats.ieso_xml import ROOT, read_xml
from bilaterals.rules.submissions import Entry, HourEntry
from settlement.rules.payouts import HOURS
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.tables import Column, Table, read_table, units
from tra_portal.tables.flags import read_flag
from tra_portal.tables.grid import unreadable
from tra_portal.tables.guards import IN_MARKET_TIME
from tra_portal.tables.xml_files import is_xml

MAX_ROWS = 24_000
COLUMNS = (
    Column("buyer"),
    Column("location", ("delivery point", "resource name")),
    Column("market", ("market type",)),
    Column("date", ("trading day", "delivery date"), required=False, unit=units.MARKET_TIME),
    Column("days", ("weekdays", "day of week", "days of week"), required=False),
    Column("expiry_date", ("expiry", "expires"), required=False),
    Column("hour", ("hour ending", "he"), required=False, is_number=True, unit=units.HOUR_ENDING),
    Column("mwh", ("quantity",), required=False, is_number=True, unit=units.MWH),
    Column("whole_meter", required=False),
    Column("uplift", ("uplifts", "uplift components"), required=False),
    Column("seller", required=False),
)


@dataclass(frozen=True, slots=True)
class ContractFile:
    """The entries that were read from a file, remarks on how, and a function that says where a problem is in it."""

    entries: Sequence[Entry]
    warnings: Sequence[str]
    # It takes the entry's index, the rest of the problem's `attr`, and the problem.
    locate: Callable[[int, list[str], Problem], Problem]

    @contextmanager
    def located_refusals(self) -> Iterator[None]:
        """Reword any refusal in the block, so that it names the places in the file."""
        try:
            yield
        except Refusal as refusal:
            raise type(refusal)(*map(self._located, refusal.problems)) from None

    def _located(self, problem: Problem) -> Problem:
        index, *rest = (problem.attr or "").split(".")
        return self.locate(int(index), rest, problem) if index.isdecimal() else problem


def read_contract_file(name: str, data: bytes) -> ContractFile:
    """Read a file of contract data, recognising its format by its content."""
    if not is_xml(data):
        return _entries_in(read_table(data, name, COLUMNS, guards=IN_MARKET_TIME, max_rows=MAX_ROWS))
    entries = read_xml(name, data)

    def locate(index: int, rest: list[str], problem: Problem) -> Problem:
        hourly = f", Hourly {int(rest[1]) + 1}" if len(rest) > 1 else ""
        return Problem(problem.code, f"{name}, {ROOT} {index + 1}{hourly}: {problem.detail}", "file")

    return ContractFile(entries, entries.warnings, locate)


def _entries_in(table: Table) -> ContractFile:
    """Gather a table's rows into an entry for each contract and day, or each contract and days of the week."""
    if not table.row_numbers:
        raise unreadable(table.name, "has no rows under its header.")
    columns = {
        "seller": table.optional_texts("seller", str.upper),
        "buyer": table.texts("buyer", str.upper),
        "location": table.texts("location", str.upper),
        "market": table.texts("market", words.market),
        "day": table.optional_dates("date"),
        "weekdays": table.optional_texts("days", words.weekdays),
        "expiry_date": table.optional_dates("expiry_date"),
    }
    hours = table.optional_numbers("hour", lambda number: number)
    quantities = table.optional_numbers("mwh", lambda number: number)
    uplifts = table.optional_texts("uplift", words.components)
    whole_meters = table.optional_texts("whole_meter", read_flag)
    indexes: dict[tuple[Any, ...], list[int]] = {}
    for index, key in enumerate(zip(*columns.values(), strict=True)):
        indexes.setdefault(key, []).append(index)

    entries = []
    hour_indexes = []
    for key, rows in indexes.items():
        all_day = [row for row in rows if whole_meters[row] and hours[row] is None and quantities[row] is None]
        hour_indexes.append(sorted(set(rows) - set(all_day)))
        metered = [row for row in rows if whole_meters[row]]
        if metered and not all_day and len(metered) < len(HOURS):
            detail = "100% of the meter is for the whole day. Give it in a row with no hour, or in all 24."
            table.refuse_if_any([table.problem(metered[0], "whole_meter", detail)])
        entries.append(
            Entry(
                **dict(zip(columns, key, strict=True)),
                hours=[HourEntry(hours[row], quantities[row], uplifts[row]) for row in hour_indexes[-1]],
                is_whole_meter=bool(metered),
                uplift=[name for row in all_day for name in uplifts[row]],
            )
        )
    first_indexes = [rows[0] for rows in indexes.values()]

    def locate(index: int, rest: list[str], problem: Problem) -> Problem:
        row = hour_indexes[index][int(rest[1])] if len(rest) > 1 else first_indexes[index]
        return table.problem(row, rest[-1], problem.detail, problem.code)

    return ContractFile(entries, table.warnings, locate)
