"""The table that a disbursement is shared by."""

from decimal import Decimal

from settlement.rules.clearing_account import Recipient
from tra_portal.rules.money import MAX_DIGITS, parse_cents
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Rows, read_table, units
from tra_portal.tables.extra_rows import is_bare_total
from tra_portal.tables.grid import unreadable

MAX_RECIPIENTS = 5000
COLUMNS = (
    Column("name", fallbacks=("recipient", "participant")),
    Column("class", fallbacks=("type", "kind")),
    Column("transmission_charges", ("charges",), is_number=True, unit=units.DOLLARS),
    Column("mwh", ("energy",), is_number=True, unit=units.MWH),
)


def read_recipients(name: str, data: bytes) -> Rows[Recipient]:
    table = read_table(data, name, COLUMNS, max_rows=MAX_RECIPIENTS)
    if not table.row_numbers:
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
    table.refuse_if_any(
        table.problem(index, "name", f"{quoted(recipient.name)} is the total of its class. Delete the row.")
        for index, recipient in enumerate(recipients)
        if _is_subtotal(recipient, recipients)
    )
    paying = {each.is_exporter for each in recipients if each.charges_cents}
    if not paying or paying - {each.is_exporter for each in recipients if each.kwh}:
        raise unreadable(name, "needs transmission charges to share by, and MWh in each class that paid any.")
    return Rows(recipients, table.warnings)


def _is_subtotal(recipient: Recipient, recipients: list[Recipient]) -> bool:
    """Say whether a whole row is called Total and equals the rest of its class, so that it would take half."""
    if not is_bare_total(recipient.name):
        return False
    class_cents = sum(other.charges_cents for other in recipients if other.is_exporter == recipient.is_exporter)
    return class_cents == 2 * recipient.charges_cents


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
