"""The table that a disbursement is shared by."""

from decimal import Decimal

from settlement.rules.clearing_account import Recipient
from tra_portal.rules.money import MAX_DIGITS, parse_cents
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, read_table
from tra_portal.tables.grid import unreadable

MAX_RECIPIENTS = 5000
COLUMNS = (
    Column("name", ("participant", "recipient")),
    Column("class", ("type", "kind")),
    Column("transmission_charges", ("charges",), is_number=True),
    Column("mwh", ("energy",), is_number=True),
)


def read_recipients(name: str, data: bytes) -> list[Recipient]:
    table = read_table(data, name, COLUMNS)
    if not 0 < len(table.row_numbers) <= MAX_RECIPIENTS:
        raise unreadable(name, f"must have 1 to {MAX_RECIPIENTS:,} rows.")
    columns = (
        table.texts("name", str),
        table.texts("class", _is_exporter),
        table.numbers("transmission_charges", _charges_cents),
        table.numbers("mwh", _kwh),
    )
    recipients = list(map(Recipient, *columns))
    keys = [(each.name.casefold(), each.is_exporter) for each in recipients]
    first = {key: index for index, key in reversed(list(enumerate(keys)))}
    table.refuse_if_any(
        table.problem(index, "name", f"{quoted(recipients[index].name)} is in this class twice.")
        for index, key in enumerate(keys)
        if first[key] != index
    )
    paying = {each.is_exporter for each in recipients if each.charges_cents}
    if not paying or paying - {each.is_exporter for each in recipients if each.kwh}:
        raise unreadable(name, "needs transmission charges to share by, and MWh in each class that paid any.")
    return recipients


def _is_exporter(text: str) -> bool:
    if (kind := text.casefold().removesuffix("s")) not in ("load", "exporter", "export"):
        raise ValueError(f"{quoted(text)} is neither load nor exporter.")
    return kind != "load"


def _charges_cents(number: Decimal) -> int:
    if (cents := parse_cents(number)) < 0:
        raise ValueError("must not be negative.")
    return cents


def _kwh(mwh: Decimal) -> int:
    if not 0 <= mwh < 10**MAX_DIGITS or mwh != round(mwh, 3):
        raise ValueError(f"must be zero or more, with three decimals at most, not {quoted(mwh)}.")
    return int(mwh * 1000)
