"""Reading what the bank has stated: its lines, and its balance on any day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from operator import attrgetter

from django.db.models import Count, Max, Min, Q, QuerySet

from banking.models import BankLine, BankStatement, LineMatch
from settlement.queries.ledger import total, totals


@dataclass(frozen=True, slots=True)
class Gap:
    """A change in the bank's balance between two statements that no line accounts for."""

    after_date: date
    by_date: date
    cents: int


@dataclass(frozen=True, slots=True)
class BankBalance:
    """The bank's balance at the end of a day: what it held before the first line, the lines, and any gaps."""

    opening_cents: int
    lines_cents: int
    gaps: Sequence[Gap]

    @property
    def cents(self) -> int:
        return self.opening_cents + self.lines_cents + sum(gap.cents for gap in self.gaps)


def statements_in_force() -> QuerySet[BankStatement]:
    return BankStatement.objects.filter(withdrawn_at=None)


def lines_in_force() -> QuerySet[BankLine]:
    return BankLine.objects.filter(struck_date=None)


def unidentified_lines() -> QuerySet[BankLine]:
    """Give the lines of which some part is not identified, oldest first."""
    return BankLine.objects.exclude(waiting_cents=0).order_by("date", "pk")


def with_status(lines: QuerySet[BankLine], status: str) -> QuerySet[BankLine]:
    """Keep the lines that have one of `BankLine.STATUSES`, or for any other text all of them."""
    conditions = {
        "unidentified": ~Q(waiting_cents=0),
        "matched": Q(waiting_cents=0, struck_date=None),
        "struck_out": Q(struck_date__isnull=False),
    }
    return lines.filter(conditions.get(status, Q()))


def live_matches() -> QuerySet[LineMatch]:
    """Give the matches that are neither undone nor the undoing of another."""
    return LineMatch.objects.filter(undoes=None, undoing=None)


def first_stated_date() -> date:
    """Give the first day that any statement covers, or the last day there is if none does."""
    return statements_in_force().aggregate(first=Min("start_date"))["first"] or date.max


def last_stated_date() -> date | None:
    """Give the last day that any statement covers, or None if none does."""
    last_date: date | None = statements_in_force().aggregate(last=Max("end_date"))["last"]
    return last_date


def bank_balance(as_of: date) -> BankBalance | None:
    """Give the bank's balance at the end of a day, over all the accounts that the market has had.

    It is the latest closing balance, with the lines since. Give None if no statement has a balance, or none is so old.
    """
    balanced = (
        statements_in_force().exclude(closing_cents=None).annotate(line_count=Count("lines"), last_line_id=Max("lines"))
    )
    by_account = groupby(balanced.order_by("account_number", "end_date", "pk"), attrgetter("account_number"))
    offsets = [_offsets(number, list(statements)) for number, statements in by_account]
    if not offsets or as_of < first_stated_date():
        return None
    gaps = [
        Gap(after_date, by_date, cents - earlier_cents)
        for of_account in offsets
        for (after_date, earlier_cents), (by_date, cents) in pairwise(of_account)
        if cents != earlier_cents and by_date <= as_of
    ]
    return BankBalance(
        opening_cents=sum(of_account[0][1] for of_account in offsets),
        lines_cents=total(lines_in_force().filter(date__lte=as_of)),
        gaps=gaps if sum(gap.cents for gap in gaps) else [],
    )


def _offsets(account_number: str, statements: list[BankStatement]) -> list[tuple[date, int]]:
    """Give each day that has a closing balance, and that balance less all the account's lines up to it.

    While no statement is missing, every day has the same offset: what the account held before its first line.
    """
    lines = lines_in_force().filter(statement__account_number=account_number)
    by_day = defaultdict(list)
    for (day, statement_id), cents in totals(lines, "date", "statement").items():
        by_day[day].append((statement_id, cents))
    closing = {day: list(of_day) for day, of_day in groupby(statements, attrgetter("end_date"))}
    offsets = []
    earlier_cents = 0
    for day in sorted({*by_day, *closing}):
        if of_day := closing.get(day):
            # A notice that came after the day's last statement is not yet in its balance.
            stated_cents = sum(cents for statement_id, cents in by_day[day] if statement_id <= of_day[-1].pk)
            offsets.append((day, _last_closing_cents(of_day) - earlier_cents - stated_cents))
        earlier_cents += sum(cents for _, cents in by_day[day])
    return offsets


def _last_closing_cents(of_day: list[BankStatement]) -> int:
    """Give the closing balance of the latest among one day's statements, in whatever order they were imported."""
    if len(of_day) == 1:
        return of_day[0].closing_cents or 0
    openings = {statement.opening_cents for statement in of_day}
    unfollowed = [
        statement for statement in of_day if statement.closing_cents not in openings - {statement.opening_cents}
    ]
    return max(unfollowed or of_day, key=_reach).closing_cents or 0


def _reach(statement: BankStatement) -> tuple[int, int, int]:
    """Rank a statement by the newest line that it has, then by how many it has, then by when it was imported."""
    figures = vars(statement)
    newest_id = max([figures["last_line_id"] or 0, *statement.repeated_line_ids])
    return newest_id, figures["line_count"] + len(statement.repeated_line_ids), statement.pk
