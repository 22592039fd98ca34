"""Reads a table of imports, a row for each hour, and writes what they settle to."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from guarantees.rules import FORMULAS, INPUTS, WHICH_RULE, Settled, Transaction, read_input, totals
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.money import decimal_string
from tra_portal.tables import Column, Rows, read_table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.header import MAX_TEXT_LENGTH

MAX_ROWS = 10_000  # Over a year of hours.
MAX_LABELS = 20
COLUMNS = [
    Column(name, is_number=True, unit=units.HOURLY_PRICE if figure.is_price else units.MWH)
    for name, figure in INPUTS.items()
]


def read_transactions(name: str, data: bytes) -> Rows[Transaction]:
    """Read a file's transactions. Every column but the six inputs is kept as a label."""
    table = read_table(data, name, COLUMNS, max_rows=MAX_ROWS)
    if not table.row_numbers:
        raise unreadable(name, "has no rows under its header.")
    if len(table.others) > MAX_LABELS:
        raise unreadable(name, f"has more than {MAX_LABELS} columns of labels.")
    columns = [table.numbers(column, partial(read_input, column)) for column in INPUTS]
    titles = [other.heading[:MAX_TEXT_LENGTH] for other in table.others]
    by_title = {
        title if title and titles.count(title) == 1 else f"{title} (column {other.position + 1})".strip(): other
        for title, other in zip(titles, table.others, strict=True)
    }
    labels = [
        {title: str(other.cells.get(number, ""))[:MAX_TEXT_LENGTH] for title, other in by_title.items()}
        for number in table.row_numbers
    ]
    warnings = [text for text in table.warnings if "columns were not read" not in text]
    return Rows(map(Transaction, *columns, labels), warnings)


def as_data(rows: Sequence[Settled]) -> dict[str, Any]:
    """Give settled hours, their totals and the formulas, to be written as JSON."""
    sums = totals(rows)
    return {
        "rule": WHICH_RULE,
        "formulas": {name: formula for name, (_, formula) in FORMULAS.items()},
        "rows": [
            {"labels": row.transaction.labels} | {name: decimal_string(cents) for name, cents in row.cents.items()}
            for row in rows
        ],
        **{name: decimal_string(sums[name]) for name in ("total", "total_before", "overpayment")},
    }


def as_document(rows: Sequence[Settled], today: date) -> Document:
    """Lay out settled hours: each amount's total with its formula, and then every hour."""
    sums = totals(rows)
    summary: list[list[Cell]] = [[label, formula, Money(sums[name])] for name, (label, formula) in FORMULAS.items()]
    hours: list[list[Cell]] = [
        [
            *row.transaction.labels.values(),
            *(getattr(row.transaction, name) for name in INPUTS),
            *map(Money, row.cents.values()),
        ]
        for row in rows
    ]
    by_hour = Section("Hours", [*rows[0].transaction.labels, *INPUTS, *FORMULAS], hours)
    sections = [Section("Amounts", ["Amount", "Formula", "Dollars"], summary), by_hour]
    return Document("Intertie offer guarantee", "guarantee", today, [("Rule", WHICH_RULE)], sections, table=by_hour)
