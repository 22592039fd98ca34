"""Posting to the ledger. Whatever posts takes the books' lock first, then participants' in the order of their ids."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.db.models import Model
from django.urls import reverse

from settlement.models import Entry, Line, MonthTotal
from settlement.models.ledger import PathTotal
from settlement.queries.ledger import funds_cents, threshold_cents
from settlement.rules.accounts import BY_PARTICIPANT, Account, Posting
from tra_portal import clock
from tra_portal.database import locks
from tra_portal.database.inserts import insert
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import execute, sent_together
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.rules.market_time import month_start
from tra_portal.rules.money import dollars

_ADD_TO_TOTALS = f"""
    INSERT INTO {MonthTotal._meta.db_table} AS total (month, account, amount_cents)
    SELECT %s, * FROM unnest(%s::text[], %s::bigint[])
    ON CONFLICT (account, month) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""
_ADD_TO_PATHS = f"""
    INSERT INTO {PathTotal._meta.db_table} AS total (month, event, path_id, amount_cents)
    SELECT %s, %s::text, path_id, sum(amount_cents) FROM {Line._meta.db_table}
    WHERE entry_id = %s AND path_id IS NOT NULL GROUP BY path_id
    ON CONFLICT (path_id, month, event) DO UPDATE SET amount_cents = total.amount_cents + excluded.amount_cents
"""


@needs(Need.TRANSACTION)
def lock_books() -> None:
    """Take the books' lock, which lets one transaction at a time write to the ledger.

    That is what makes invoice numbers gapless. Bidding never takes it.
    """
    locks.hold("books")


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
    by_account: Counter[Account] = Counter()
    for line in lines:
        by_account[line.account] += line.cents
    with sent_together():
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
        execute(_ADD_TO_TOTALS, month_start(now.date()), list(map(str, by_account)), list(by_account.values()))
        if any(line.path_id for line in lines):
            execute(_ADD_TO_PATHS, month_start(entry.for_date), str(event), entry.pk)
    if by_account[Account.CLEARING]:
        _watch_the_funds(-by_account[Account.CLEARING])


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
