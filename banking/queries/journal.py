"""A period's postings, under the codes of the operator's general ledger."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from banking.models import AccountCode
from settlement.models import Line
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from tra_portal.rules.market_time import DAY, show_date
from tra_portal.rules.refusals import Problem, Refusal


@dataclass(frozen=True, slots=True)
class JournalRow:
    """One debit or credit, under the general ledger's code. A summary's rows have no entry."""

    date: date
    entry: int | None
    code: str
    account: Account
    cents: int  # A debit is positive.
    description: str
    participant: str | None = None
    path: str | None = None


def account_codes() -> dict[Account, str]:
    """Give each account's code in the general ledger, which is empty until the operator sets it."""
    codes = dict(AccountCode.objects.values_list("account", "code"))
    return {account: codes.get(account, "") for account in Account}


def summary_rows(since: date, until: date) -> list[JournalRow]:
    """Give one balanced entry for a period: each account's net change."""
    if until < since:
        raise Refusal(Problem("invalid_period", "The period ends before it starts.", "until"))
    before = trial_balance(since - DAY)
    after = trial_balance(until)
    description = f"Transmission rights market, {show_date(since)} to {show_date(until)}"
    return [
        JournalRow(until, None, code or account.label, account, after[account] - before[account], description)
        for account, code in account_codes().items()
        if after[account] != before[account]
    ]


def detail_rows(lines: QuerySet[Line]) -> Iterator[JournalRow]:
    """Yield a row for each of some ledger lines, in the order of their entries."""
    codes = account_codes()
    columns = ("date", "entry", "account", "amount_cents", "entry__memo", "participant__code", "path__name")
    for day, entry_id, name, *rest in lines.order_by("entry", "number").values_list(*columns).iterator():
        yield JournalRow(day, entry_id, codes[Account(name)] or Account(name).label, Account(name), *rest)
