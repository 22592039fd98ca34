"""Reads a takeover's participants, their users, their deposits and their bank accounts."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from banking.models import PayeeAccount
from banking.rules.accounts import field_problems, tidied
from deposits import rules
from deposits.models import Deposit, Participant
from deposits.models.participants import CODE_PATTERN, MAX_ADDRESS_LENGTH, MAX_ADDRESS_LINES
from settlement.rules.defaults import LADDER
from takeover.formats.market import Market, at_most, fault, one_of, repeats, sound_rows, warn_of_twins
from takeover.models import Invitee
from tra_portal.rules.market_time import YEARS, start_of
from tra_portal.rules.money import parse_cents
from tra_portal.rules.refusals import quoted
from tra_portal.rules.roles import MEMBER_ROLES, Role
from tra_portal.tables import Table
from tra_portal.tables.contents import listed
from tra_portal.tables.flags import read_flag
from tra_portal.tables.grid import Cell

PAST_YEARS = range(2000, YEARS.stop)  # Ontario's market opened in 2002.
MAX_USERS = 100  # Of one participant, which is as many as it may invite in a day.

_read_suspension = one_of(
    dict.fromkeys(["", "authorised", "authorized", "active", "good", "in good standing"], False) | {"suspended": True},
    "authorised or suspended",
)
_read_role = one_of(
    {str(role): role for role in MEMBER_ROLES} | {"admin": Role.ADMINISTRATOR}, "viewer, trader or administrator"
)
_read_kind = one_of(
    {"cash": Deposit.Kind.CASH}
    | dict.fromkeys(["letter of credit", "letter", "lc", "loc"], Deposit.Kind.LETTER_OF_CREDIT),
    "cash or letter_of_credit",
)
_read_excess = one_of(
    dict.fromkeys(["", "carry forward", "carry"], Deposit.Excess.CARRY_FORWARD) | {"return": Deposit.Excess.RETURN},
    "carry_forward or return",
)
_read_practice = one_of({"": "", "UCP": "UCP", "UCP 600": "UCP", "ISP98": "ISP98"}, "UCP or ISP98")


def read_participants(market: Market, table: Table) -> None:
    """Read the participants with their standing. Each was authorised when it signed the agreement."""
    codes = table.texts("code", _read_code)
    for index, first_row in repeats(table, codes):
        fault(table, index, "code", f"{codes[index]} is in row {first_row} too.")
    for index, code in enumerate(codes):
        if code in market.known:
            cause = f"{code} is already registered here. Take this row out: the other tables can still name it."
            fault(table, index, "code", cause)
    market.known = {code: Participant(code=code) for code in filter(None, codes)} | market.known
    if not codes:
        table.warn("It has no rows.")
    for index, row in sound_rows(
        table,
        code=codes,
        name=table.texts("name", str),
        agreement_date=table.dates("agreement_date", PAST_YEARS),
        has_suspended_status=table.optional_texts("status", _read_suspension),
        is_suspended=table.optional_texts("suspended", read_flag),
        multiplier=table.optional_numbers("multiplier", _read_multiplier),
        is_cash_only=table.optional_texts("cash_only", read_flag),
        address=table.read("address", _read_address, allow_empty=True)
        if "address" in table.cells
        else [""] * len(codes),
    ):
        if row.agreement_date > market.today:
            fault(table, index, "agreement_date", f"{row.agreement_date} is after today.")
        participant = market.known[row.code]
        participant.name = row.name
        participant.address = row.address
        participant.agreement_date = row.agreement_date
        participant.authorised_at = start_of(row.agreement_date)
        participant.is_suspended = row.is_suspended or row.has_suspended_status
        participant.is_cash_only = row.is_cash_only
        participant.multiplier = participant.opening_multiplier = row.multiplier or rules.NORMAL_MULTIPLIER
        market.participants.append(participant)


def read_users(market: Market, table: Table) -> None:
    """Read the people to invite."""
    participants = table.texts("participant", market.participant)
    emails = table.texts("email", _read_email)
    keys = [
        (who.code, email.lower()) if who and email else None for who, email in zip(participants, emails, strict=True)
    ]
    for index, first_row in repeats(table, keys):
        fault(table, index, "email", f"row {first_row} has it too, for the same participant.")
    counts = Counter[str]()
    for index, row in sound_rows(table, participant=participants, email=emails, role=table.texts("role", _read_role)):
        counts[row.participant.code] += 1
        if counts[row.participant.code] == MAX_USERS + 1:
            fault(table, index, "participant", f"{row.participant.code} has more than {MAX_USERS} users.")
        market.invitees.append(Invitee(**vars(row)))


def read_deposits(market: Market, table: Table) -> None:
    """Read the cash and the letters of credit that are held, each with the day on which it really came."""
    warn_of_twins(table)
    held = Deposit.objects.with_balance().filter(balance_cents__gt=0)
    held_here = set(held.values_list("participant", "kind", "amount_cents"))
    if codes := sorted(set(held.values_list("participant__code", flat=True))):
        table.warn(f"These participants have deposits here already, to which its rows are added: {listed(codes)}.")
    for index, row in sound_rows(
        table,
        participant=table.texts("participant", market.participant),
        kind=table.texts("kind", _read_kind),
        amount_cents=table.numbers("amount", _read_deposit_cents),
        received_date=table.dates("received_date", PAST_YEARS),
        bank=table.optional_texts("bank", str),
        issue_date=table.optional_dates("issue_date", PAST_YEARS),
        expiry_date=table.optional_dates("expiry_date"),
        renews=table.optional_texts("renews", read_flag),
        practice=table.optional_texts("practice", _read_practice),
        excess=table.optional_texts("excess", _read_excess),
        reference=table.optional_texts("reference", at_most(100)),
    ):
        deposit = Deposit(**vars(row), status=Deposit.Status.CONFIRMED)
        for column, cause in _deposit_faults(deposit, market.today):
            fault(table, index, column, cause)
        if (row.participant.pk, row.kind, row.amount_cents) in held_here:
            fault(
                table,
                index,
                "amount",
                f"{row.participant.code} has such a deposit here already, and it would count twice.",
            )
        if deposit.is_cash:
            deposit.bank = ""  # It is only the bank that wired it.
        market.deposits.append(deposit)


def read_payee_accounts(market: Market, table: Table) -> None:
    """Read the accounts that participants are paid into. They are still to be verified."""
    participants = table.texts("participant", market.participant)
    for index, first_row in repeats(table, [who and who.code for who in participants]):
        fault(table, index, "participant", f"row {first_row} gives it an account too.")
    entered = PayeeAccount.objects.filter(status__in=PayeeAccount.CURRENT)
    codes_with_one = set(entered.values_list("participant__code", flat=True))
    columns = {
        column.name: (table.texts if column.required else table.optional_texts)(
            column.name, _account_parser(column.name)
        )
        for column in table.columns[1:]
    }
    for index, cell in enumerate(table.cells["account_number"]):
        if isinstance(cell, Decimal):
            fault(table, index, "account_number", "it is a number, which loses leading zeros. Enter it again as text.")
    for index, row in sound_rows(table, participant=participants, **columns):
        fields = tidied({name: getattr(row, name) for name in columns} | {"country": row.country or "CA"})
        for problem in field_problems(fields):
            fault(table, index, str(problem.attr), problem.detail)
        if row.participant.code in codes_with_one:
            fault(table, index, "participant", f"{row.participant.code} already has an account here.")
        market.payee_accounts.append(PayeeAccount(participant=row.participant, **fields))


def _deposit_faults(deposit: Deposit, today: date) -> Iterator[tuple[str, str]]:
    """Yield the column and the cause of each way in which a deposit's dates and terms do not fit."""
    assert deposit.received_date is not None
    if deposit.received_date > today:
        yield "received_date", f"{deposit.received_date} is after today."
    if deposit.is_cash:
        if deposit.issue_date or deposit.expiry_date or deposit.renews or deposit.practice:
            yield "kind", "it is cash, but has a letter of credit's terms."
        return
    if not (deposit.renews or deposit.expiry_date):
        yield "expiry_date", "a letter of credit needs its expiry date, or yes under renews."
    if deposit.lapse_date and deposit.lapse_date < today:
        yield "expiry_date", f"this letter of credit expired on {deposit.lapse_date}, and counts for nothing."
    if deposit.issue_date and deposit.received_date < deposit.issue_date:
        yield "received_date", f"the letter of credit was not issued until {deposit.issue_date}."


def _account_parser(name: str) -> Callable[[str], str]:
    """Make the parser of one of an account's fields. The length of a code is checked with its shape, once tidied."""
    if name in ("institution", "transit", "bic", "account_number", "country"):
        return str
    return at_most(getattr(PayeeAccount._meta.get_field(name), "max_length", 0))


def _read_code(text: str) -> str:
    if not re.fullmatch(CODE_PATTERN, text.upper()):
        raise ValueError(f"{quoted(text)} is not a code of 2 to 20 letters, digits, hyphens or underscores.")
    return text.upper()


def _read_multiplier(number: Decimal) -> int:
    if number not in LADDER:
        raise ValueError(f"must be one of {', '.join(map(str, LADDER))}.")
    return int(number)


def _read_address(cell: Cell) -> str:
    lines = [" ".join(line.split()) for line in str(cell).splitlines() if line.strip()]
    if len(lines) > MAX_ADDRESS_LINES or len(str(cell)) > MAX_ADDRESS_LENGTH or not "".join(lines).isprintable():
        raise ValueError(
            f"an address has {MAX_ADDRESS_LINES} lines and {MAX_ADDRESS_LENGTH} printable characters at most."
        )
    return "\n".join(lines)


def _read_email(text: str) -> str:
    try:
        validate_email(text)
    except ValidationError as error:
        raise ValueError(f"{quoted(text)} is not one e-mail address.") from error
    return text


def _read_deposit_cents(number: Decimal) -> int:
    cents = parse_cents(number)
    for problem in rules.amount_problems(cents):
        raise ValueError(problem.detail)
    return cents
