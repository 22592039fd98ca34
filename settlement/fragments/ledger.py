"""Posting to the ledger. Whatever posts takes the books' lock first, then participants' in the order of their ids."""

from collections.abc import Iterable
from datetime import date

import orjson
from django.contrib.contenttypes.models import ContentType
from django.db.models import Model
from django.urls import reverse

from settlement.models import Entry, Line, MonthTotal
from settlement.models.ledger import PathTotal
from settlement.queries.ledger import funds_cents, threshold_cents
from settlement.rules.accounts import BY_PARTICIPANT, Account, Posting
from tra_portal import clock
from tra_portal.database import locks
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import execute_later
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.rules.market_time import month_start
from tra_portal.rules.money import dollars

_LOCK = "books"
# The id of the entry that this connection saved last. Its lines can then be sent without waiting to hear it.
_ENTRY_ID = f"(SELECT currval(pg_get_serial_sequence('{Entry._meta.db_table}', 'id')))"
_ADD_LINES = f"""
    INSERT INTO {Line._meta.db_table} (entry_id, number, date, account, participant_id, path_id, amount_cents)
    SELECT {_ENTRY_ID}, ordinality, %s, account, participant_id, path_id, amount_cents
    FROM json_populate_recordset(NULL::{Line._meta.db_table}, %s) WITH ORDINALITY
"""
_ADD_TO_TOTALS = f"""
    INSERT INTO {MonthTotal._meta.db_table} AS total (month, account, amount_cents)
    SELECT %s, account, sum(amount_cents) FROM {Line._meta.db_table} WHERE entry_id = {_ENTRY_ID} GROUP BY account
    ON CONFLICT (account, month) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""
_ADD_TO_PATHS = f"""
    INSERT INTO {PathTotal._meta.db_table} AS total (month, event, path_id, amount_cents)
    SELECT %s, %s::text, path_id, sum(amount_cents) FROM {Line._meta.db_table}
    WHERE entry_id = {_ENTRY_ID} AND path_id IS NOT NULL GROUP BY path_id
    ON CONFLICT (path_id, month, event) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""


@needs(Need.TRANSACTION)
def lock_books() -> None:
    """Take the books' lock, which lets one transaction at a time write to the ledger.

    That is what makes invoice numbers gapless. Bidding never takes it.
    """
    locks.hold(_LOCK)


@needs()
def books_lock_query() -> Query:
    """Give the query that `lock_books` runs."""
    return locks.hold_query(_LOCK)


@needs(Need.BOOKS)
def post(
    cause: Model,
    event: str,
    memo: str,
    postings: Iterable[Posting],
    *,
    occurrence: int = 1,
    for_date: date | None = None,
) -> None:
    """Post one ledger entry for an event of `cause`, and add its lines to the monthly totals.

    Nothing is posted if every amount is zero. PostgreSQL refuses an entry that does not balance, or a second one for
    the same cause, event and occurrence. `for_date` is the trading day of rent and payouts.
    """
    lines = [posting for posting in postings if posting.cents]
    if not lines:
        return
    now = clock.now()
    entry = unsaved(
        Entry,
        at=now,
        cause_type=ContentType.objects.get_for_model(cause),
        cause_id=cause.pk,
        event=event,
        occurrence=occurrence,
        memo=memo,
        for_date=for_date or now.date(),
        line_count=len(lines),
    )
    insert_later([entry])
    execute_later(_ADD_LINES, now.date(), orjson.dumps(list(map(_columns_of, lines))).decode())
    execute_later(_ADD_TO_TOTALS, month_start(now.date()))
    if any(line.path_id for line in lines):
        execute_later(_ADD_TO_PATHS, month_start(entry.for_date), str(event))
    if clearing_cents := sum(line.cents for line in lines if line.account == Account.CLEARING):
        _watch_the_funds(-clearing_cents)


def _columns_of(line: Posting) -> dict[str, object]:
    """Give the columns of a posting's line. Only some accounts are kept by participant."""
    return {
        "account": line.account,
        "participant_id": line.participant_id if line.account in BY_PARTICIPANT else None,
        "path_id": line.path_id,
        "amount_cents": line.cents,
    }


def _watch_the_funds(change_cents: int) -> None:
    """Alert the operators if a change took the TR clearing account below its threshold or zero, until it is back."""
    after_cents = funds_cents()
    before_cents = after_cents - change_cents
    for name, floor_cents in (("its reserve threshold", threshold_cents()), ("zero", 0)):
        key = f"funds below {name}"
        if before_cents < floor_cents <= after_cents:
            close_alerts(key)
        elif after_cents < floor_cents <= before_cents:
            subject = f"The TR clearing account has fallen below {name}"
            detail = f"It went from {dollars(before_cents)} to {dollars(after_cents)}."
            raise_alert(key=key, subject=subject, detail=detail, url=reverse("admin:settlement_book"))
