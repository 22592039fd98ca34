"""The table that a disbursement is shared by."""

import re
from decimal import Decimal

from settlement.rules.clearing_account import Recipient
from tra_portal.rules.money import MAX_DIGITS, parse_cents
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Rows, Table, read_table, units
from tra_portal.tables.contents import listed
from tra_portal.tables.grid import unreadable

MAX_RECIPIENTS = 5000
MAX_TOTALS = 200
_TOTAL = re.compile(r"(?i)\b(?:(?:sub-?)?tota(?:ls?|ux)|sum|somme|all)\b")
COLUMNS = (
    Column("name", fallbacks=("recipient", "participant")),
    Column("class", fallbacks=("type", "kind")),
    Column("transmission_charges", ("charges",), is_number=True, unit=units.DOLLARS),
    Column("mwh", ("energy",), is_number=True, unit=units.MWH),
)


def read_recipients(name: str, data: bytes) -> Rows[Recipient]:
    """Read the table of a disbursement's recipients.

    Rows of totals are passed over with a warning. A name that is twice in one class is refused, as is a table that
    gives nothing to share by.
    """
    table = read_table(data, name, COLUMNS, max_rows=MAX_RECIPIENTS)
    if not table.row_numbers:
        raise unreadable(name, f"must have 1 to {MAX_RECIPIENTS:,} rows.")
    columns = (
        table.texts("name", str),
        table.texts("class", _is_exporter),
        table.numbers("transmission_charges", _parse_charges_cents),
        table.numbers("mwh", _kwh),
    )
    recipients = list(map(Recipient, *columns))
    keys = [(recipient.name.casefold(), recipient.is_exporter) for recipient in recipients]
    first_index = {key: index for index, key in reversed(list(enumerate(keys)))}
    table.refuse_if_any(
        table.problem(index, "name", f"{quoted(recipients[index].name)} is in this class twice.")
        for index, key in enumerate(keys)
        if first_index[key] != index
    )
    if totals := _totals_among(recipients, table):
        names = [f"row {table.row_numbers[index]} ({quoted(recipients[index].name)})" for index in totals]
        table.warn(f"These totals were passed over: {listed(names)}.")
        recipients = [recipient for index, recipient in enumerate(recipients) if index not in totals]
    paying_classes = {recipient.is_exporter for recipient in recipients if recipient.charges_cents}
    if not paying_classes or paying_classes - {recipient.is_exporter for recipient in recipients if recipient.kwh}:
        raise unreadable(name, "needs transmission charges to share by, and MWh in each class that paid any.")
    return Rows(recipients, table.warnings)


def _totals_among(recipients: list[Recipient], table: Table) -> list[int]:
    """Give the places of whole rows that are named like a total and are one. Refuse one whose charges alone add up."""
    labelled = [index for index, recipient in enumerate(recipients) if _TOTAL.search(recipient.name)][:MAX_TOTALS]
    unlabelled = [recipient for index, recipient in enumerate(recipients) if index not in labelled]
    totals = []
    for index in labelled:
        row = recipients[index]
        groups = [unlabelled, recipients[:index]]  # A company above it may be called Total too.
        groups += [[other for other in group if other.is_exporter == row.is_exporter] for group in groups]
        summed = [
            group for group in groups if group and sum(other.charges_cents for other in group) == row.charges_cents
        ]
        if any(sum(other.kwh for other in group) == row.kwh for group in summed):
            totals.append(index)
        elif summed:
            cause = f"{quoted(row.name)} may be the total of its class. If it is, delete the row."
            table.refuse_if_any([table.problem(index, "name", cause)])
    return totals


def _is_exporter(text: str) -> bool:
    """Say whether a class is that of exporters. Refuse one that is neither load nor exporter."""
    if (kind := text.casefold().removesuffix("s")) not in ("load", "exporter", "export"):
        raise ValueError(f"{quoted(text)} is neither load nor exporter.")
    return kind != "load"


def _parse_charges_cents(number: Decimal) -> int:
    if (cents := parse_cents(number)) < 0:
        raise ValueError("must not be negative.")
    return cents


def _kwh(mwh: Decimal) -> int:
    """Turn MWh into whole kWh. Refuse a figure that is negative, too large or too fine."""
    if not 0 <= mwh < 10**MAX_DIGITS or mwh != round(mwh, 3):
        raise ValueError(f"must be zero or more, with three decimals at most, not {quoted(mwh)}.")
    return int(mwh * 1000)
