"""Posting. Every action that posts takes the books' lock first, then participants' locks in the order of their ids."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import connection, transaction
from django.db.models import Model

from deposits.models import DepositMovement
from settlement.models import Entry, Line, MonthTotal
from settlement.models.ledger import PathTotal
from settlement.queries.ledger import unposted_movements
from settlement.rules.accounts import BY_PARTICIPANT, Account
from tra_portal import clock, locks
from tra_portal.database.inserts import insert
from tra_portal.rules.market_time import add_months

_ADD_TO_TOTALS = f"""
    INSERT INTO {MonthTotal._meta.db_table} AS total (month, account, amount_cents)
    SELECT %s, * FROM unnest(%s::text[], %s::bigint[])
    ON CONFLICT (account, month) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""
_ADD_TO_PATHS = f"""
    INSERT INTO {PathTotal._meta.db_table} AS total (month, event, path_id, amount_cents)
    SELECT %s, %s, path_id, sum(amount_cents) FROM {Line._meta.db_table}
    WHERE entry_id = %s AND path_id IS NOT NULL GROUP BY path_id
    ON CONFLICT (path_id, month, event) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""


class Posting(NamedTuple):
    account: Account
    cents: int  # A debit is positive.
    participant_id: int | None = None
    path_id: int | None = None


def lock_books() -> None:
    """One writer at a time, which is what makes invoice numbers gapless. Bidding never takes it."""
    locks.hold("books")


def post(
    cause: Model,
    event: str,
    memo: str,
    postings: Iterable[Posting],
    *,
    occurrence: int = 1,
    for_date: date | None = None,
) -> None:
    """Nothing is posted if every amount is zero. PostgreSQL refuses a second posting, or one that does not balance."""
    lines = [posting for posting in postings if posting.cents]
    if not lines:
        return
    now = clock.now()
    entry = Entry(
        at=now,
        cause=cause,
        event=event,
        occurrence=occurrence,
        memo=memo,
        for_date=for_date or now.date(),
        line_count=len(lines),
    )
    insert([entry])
    insert(
        Line(
            entry_id=entry.pk,
            number=number,
            date=now.date(),
            account=line.account,
            participant_id=line.participant_id if line.account in BY_PARTICIPANT else None,
            path_id=line.path_id,
            amount_cents=line.cents,
        )
        for number, line in enumerate(lines, start=1)
    )
    by_account: Counter[Account] = Counter()
    for line in lines:
        by_account[line.account] += line.cents
    with connection.cursor() as cursor:
        cursor.execute(
            _ADD_TO_TOTALS, [add_months(now.date(), 0), list(map(str, by_account)), list(by_account.values())]
        )
        if any(line.path_id for line in lines):
            cursor.execute(_ADD_TO_PATHS, [add_months(entry.for_date, 0), str(event), entry.pk])


def transfer(debit: Account, credit: Account, cents: int, participant_id: int | None = None) -> list[Posting]:
    return [Posting(debit, cents, participant_id), Posting(credit, -cents, participant_id)]


@transaction.atomic
def post_movement(*, movement: DepositMovement) -> None:
    """A deposit that came in or went out."""
    lock_books()
    if unposted_movements().filter(pk=movement.pk).exists():
        deposit = movement.deposit
        held, owed = (
            (Account.BANK, Account.CASH_DEPOSITS) if deposit.is_cash else (Account.LETTERS, Account.LETTER_DEPOSITS)
        )
        postings = transfer(held, owed, movement.amount_cents, deposit.participant_id)
        post(movement, f"deposit_{movement.kind}", f"{deposit}: {str(movement).lower()}", postings)
