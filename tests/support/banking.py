"""Sets up a market's dealings with its bank through the real actions."""

from dataclasses import replace

from banking.actions.accounts import enter_account, verify_account
from banking.actions.details import enter_details
from banking.actions.lines import assign_line
from banking.actions.runs import approve_run, export_run, prepare_run, send_run
from banking.actions.statements import import_statements
from banking.queries.parts import Part
from banking.queries.reconciliation import reconciliation
from banking.queries.statements import unidentified_lines
from tests.support import bank_files
from tests.support.build import OPERATOR, cents, day
from tra_portal import clock
from tra_portal.rules.money import decimal_string

APPROVER = replace(OPERATOR, name="approver")
ADDRESS = {"street": "1 Test Road", "town": "Toronto", "region": "ON", "postal_code": "M5V 1A1", "country": "CA"}
ACCOUNT = {"bank_name": "A Bank", "institution": "003", "transit": "00012", "bic": ""}
DETAILS = {
    **ADDRESS,
    **ACCOUNT,
    "name": "Test Operator Inc.",
    "email": "money@example.com",
    "phone": "416 555 0100",
    "tax_note": "No tax is charged.",
    "account_number": bank_files.ACCOUNT,
}


def details(**changes):
    """Enter the operator's details."""
    return enter_details(actor=OPERATOR, **DETAILS | changes)


def account(payee, number="7654321", *, verified=True, **changes):
    """Enter the account of a participant, or of an outsider by name, and have another operator verify it."""
    who = {"outsider": payee} if isinstance(payee, str) else {"participant": payee}
    fields = ADDRESS | ACCOUNT | {"holder": str(payee), "account_number": number} | changes
    entered = enter_account(actor=OPERATOR, **who, **fields)
    return verify_account(actor=APPROVER, account=entered, note="Called") if verified else entered


def entry(amount, text="", reference="", *, on=None, **more):
    """Make a statement's entry of that many dollars, dated today unless `on` says otherwise."""
    return bank_files.Entry(day(on) if on else clock.today(), cents(amount), text, reference, **more)


def state(*entries, opening=None, writer=bank_files.camt, **more):
    """Import a statement of these entries. `opening` is in dollars, and without it there are no balances."""
    data = writer(entries, None if opening is None else cents(opening), **more)
    return import_statements(actor=OPERATOR, files=[("statement", data)])


def assign(line, *parts):
    """Assign a line in parts, each a kind, perhaps a reference, and perhaps dollars."""
    chosen = [Part(kind, *map(str, rest[:1]), *map(cents, rest[1:])) for kind, *rest in parts]
    return assign_line(actor=OPERATOR, line=line, parts=chosen)


def waiting():
    """Give the dollars that wait of each unidentified line."""
    return [decimal_string(line.waiting_cents) for line in unidentified_lines()]


def reconciled(on=None):
    """Give the reconciliation at the end of a day, today by default."""
    return reconciliation(day(on) if on else clock.today())


def approved_run():
    run = prepare_run(actor=OPERATOR)
    return approve_run(actor=APPROVER, run=run, total_cents=run.total_cents)


def exported_run(file_format="pain.001.001.03"):
    return export_run(actor=OPERATOR, run=approved_run(), file_format=file_format)


def sent_run():
    return send_run(actor=OPERATOR, run=exported_run())
