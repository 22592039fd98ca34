"""Reads a bank statement in any of its formats, which is recognised by its content."""

from banking.formats import bai2, camt, tables
from banking.rules.statements import Stated, StatementFile
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import is_xml

MAX_BYTES = 32 * 2**20
MAX_ENTRIES = 20_000
MAX_STATEMENTS = 1000


def read_statements(name: str, data: bytes) -> StatementFile:
    """Read a camt, BAI2, CSV or xlsx file. Refuse one that is damaged, too large, or does not add up."""
    if len(data) > MAX_BYTES:
        raise unreadable(name, f"is larger than {MAX_BYTES // 2**20} MB. Download a shorter period.")
    if is_xml(data):
        file = camt.read(name, data, max_bytes=MAX_BYTES)
    elif bai2.is_bai2(data):
        file = bai2.read(name, data)
    else:
        file = tables.read(name, data, max_rows=MAX_ENTRIES)
    if sum(len(statement.entries) + len(statement.pending) for statement in file.statements) > MAX_ENTRIES:
        raise unreadable(name, f"has more than {MAX_ENTRIES:,} entries. Download a shorter period.")
    if len(file.statements) > MAX_STATEMENTS:
        raise unreadable(name, f"has more than {MAX_STATEMENTS:,} statements. Download a shorter period.")
    for statement in file.statements:
        _check_the_balances(name, statement)
    return file


def _check_the_balances(name: str, statement: Stated) -> None:
    """Refuse a statement whose opening balance and booked entries do not give its closing balance."""
    if statement.opening_cents is None or statement.closing_cents is None:
        return
    entries_cents = sum(entry.cents for entry in statement.entries)
    if statement.opening_cents + entries_cents != statement.closing_cents:
        detail = (
            f"{name}: the statement of account {quoted(statement.account)} does not add up. Its opening balance of "
            f"{decimal_string(statement.opening_cents)} and entries of {decimal_string(entries_cents)} give "
            f"{decimal_string(statement.opening_cents + entries_cents)}, but its closing balance is "
            f"{decimal_string(statement.closing_cents)}. Download it again."
        )
        raise Refusal(Problem("does_not_add_up", detail, "file"))
