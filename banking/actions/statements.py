"""Importing the bank's statements, and withdrawing one that should not have been imported."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from banking.actions.matching import Matcher
from banking.formats import MAX_ENTRIES, MAX_STATEMENTS, read_statements
from banking.fragments.flags import watch_for_gaps
from banking.fragments.matches import post_unidentified, strike_out, tidy_up
from banking.models import BankLine, BankStatement
from banking.queries.statements import lines_in_force, statements_in_force
from banking.rules.accounts import is_same_account
from banking.rules.overlaps import KnownLine, Span, adjoining, sort_out
from banking.rules.statements import Stated, StatedEntry, StatementFile, tidy_text
from settlement.fragments.ledger import lock_books
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.models import OperatorDetails
from tra_portal.rules.market_time import YEARS, show_date
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import FINANCE

MAX_FILES = 100
MAX_PENDING_KEPT = 200


@dataclass
class Imported:
    """What an import brought: its statements, their new lines, and how many entries it passed over."""

    statements: list[BankStatement] = field(default_factory=list)
    lines: list[BankLine] = field(default_factory=list)
    repeated_count: int = 0
    pending_count: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def unidentified_count(self) -> int:
        return sum(bool(line.waiting_cents) for line in self.lines)

    @property
    def matched_count(self) -> int:
        return len(self.lines) - self.unidentified_count

    @property
    def summary(self) -> str:
        return (
            f"New lines: {len(self.lines):,}, of which {self.matched_count:,} matched and {self.unidentified_count:,} "
            f"unidentified. Known already: {self.repeated_count:,}. Pending: {self.pending_count:,}."
        )


@transaction.atomic
def import_statements(*, actor: Actor, files: Sequence[tuple[str, bytes]]) -> Imported:
    """Import statements of the market's account from named files, all or nothing, and match their new lines."""
    actor.must_be(FINANCE)
    accounts = list(OperatorDetails.objects.order_by("-pk"))
    if not accounts:
        raise Refusal(Problem("no_bank_account", "Enter the operator's details first, with the market's account."))
    contents = list(_read_all(files))
    lock_books()
    imported = Imported()
    for name, digest, file in contents:
        imported.warnings += file.warnings
        known_accounts = set(statements_in_force().filter(digest=digest).values_list("account_number", flat=True))
        for account_number, stated in _the_markets(name, file.statements, accounts, imported.warnings):
            refuse_if_any(_date_problems(name, stated))
            imported.pending_count += len(stated.pending)
            if account_number in known_accounts or (known_accounts and stated.account is None):
                imported.repeated_count += len(stated.entries)
                continue
            statement = BankStatement(
                file_name=name, digest=digest, format=file.format, account_number=account_number, imported_by=actor.name
            )
            _store(statement, stated, imported)

    Matcher(actor, imported.lines).match()
    for statement in imported.statements:
        post_unidentified(statement)
    tidy_up()
    imported.warnings += watch_for_gaps()
    audit(actor, "import_statements", f"Imported {', '.join(name for name, _, _ in contents)}. {imported.summary}")
    return imported


@transaction.atomic
def withdraw_statement(*, actor: Actor, statement: BankStatement, reason: str) -> BankStatement:
    """Withdraw a statement that was not the market's, or was wrong, and strike out the lines that no other has."""
    actor.must_be(FINANCE)
    lock_books()
    statement = BankStatement.objects.get(pk=statement.pk)
    if statement.withdrawn_at:
        raise Refusal(Problem("already_withdrawn", f"{statement} is already withdrawn."))
    statement.withdrawn_at = clock.now()
    statement.save(update_fields=["withdrawn_at"])
    overlapping = statements_in_force().filter(start_date__lte=statement.end_date, end_date__gte=statement.start_date)
    kept_ids = {pk for line_ids in overlapping.values_list("repeated_line_ids", flat=True) for pk in line_ids}
    its_lines = lines_in_force().filter(Q(statement=statement) | Q(pk__in=statement.repeated_line_ids))
    for line in its_lines.filter(statement__withdrawn_at__isnull=False).order_by("pk"):
        if line.pk not in kept_ids:
            strike_out(line, reason)
    tidy_up()
    audit(actor, "withdraw_statement", f"Withdrew {str(statement).lower()}: {reason}")
    watch_for_gaps()
    return statement


def _read_all(files: Sequence[tuple[str, bytes]]) -> Iterator[tuple[str, str, StatementFile]]:
    """Yield each file's name, digest and contents, and refuse too many files or entries."""
    entry_count = 0
    for name, data in files:
        name = tidy_text([name])[:255]
        file = read_statements(name, data)
        entry_count += sum(len(stated.entries) + 1 for stated in file.statements)
        if len(files) > MAX_FILES or entry_count > MAX_ENTRIES + MAX_STATEMENTS:
            detail = f"An import takes {MAX_FILES} files and {MAX_ENTRIES:,} entries at most. Import fewer at a time."
            raise Refusal(Problem("too_large", detail, "file"))
        yield name, sha256(data).hexdigest(), file


def _the_markets(
    name: str, statements: Iterable[Stated], accounts: Sequence[OperatorDetails], warnings: list[str]
) -> list[tuple[str, Stated]]:
    """Give the statements that are for an account of the market's, each with its number. Refuse a file with none."""
    ours = []
    others = []
    for stated in statements:
        number = _account_number(stated, accounts)
        if number is None:
            others.append(f"account {quoted(stated.account)}")
        elif stated.currency not in (None, "CAD"):
            others.append(f"an account in {quoted(stated.currency)}")
        else:
            ours.append((number, stated))
    listed = ", ".join(list(dict.fromkeys(others))[:5])
    if not ours:
        detail = f"{name} is for {listed}. The market's is in Canadian dollars, at {accounts[0].masked}."
        raise Refusal(Problem("wrong_account", detail, "file"))
    if others:
        warnings.append(f"{name}: what it has for {listed} was passed over.")
    if any(stated.account is None for _, stated in ours):
        warnings.append(f"{name} names no account, so it was taken to be the market's.")
    return ours


def _account_number(stated: Stated, accounts: Sequence[OperatorDetails]) -> str | None:
    """Give the number of the market's account that a statement is for. One that names none is for today's."""
    for account in accounts:
        numbers = {name: getattr(account, name) for name in ("institution", "transit", "account_number")}
        if stated.account is None or is_same_account(stated.account, **numbers):
            return account.account_number
    return None


def _date_problems(name: str, stated: Stated) -> Iterator[Problem]:
    today = clock.today()
    days = [entry.date for entry in stated.entries]
    if days and max(days) > today:
        detail = (
            f"{name} has an entry of {show_date(max(days))}, and today is {show_date(today)}. Import it on that day."
        )
        yield Problem("in_the_future", detail, "file")
    if min([*days, stated.end_date or today]).year < YEARS[0]:
        yield Problem("too_long_ago", f"{name} has a date before {YEARS[0]}.", "file")


def _store(statement: BankStatement, stated: Stated, imported: Imported) -> None:
    """Save a statement with the lines that are new."""
    now = clock.now()
    entries = [entry for entry in stated.entries if entry.cents]
    days = [entry.date for entry in entries]
    statement.end_date = min(max([*days, stated.end_date or max(days, default=now.date())]), now.date())
    statement.start_date = min([*days, statement.end_date])
    statement.opening_cents = stated.opening_cents
    statement.closing_cents = stated.closing_cents
    new, statement.repeated_line_ids = sort_out(
        entries, _known_lines(statement), file_format=statement.format, apart=_statements_apart(statement)
    )
    imported.repeated_count += len(entries) - len(new)
    statement.pending = [[str(entry.date), entry.cents, entry.text] for entry in stated.pending[:MAX_PENDING_KEPT]]
    statement.imported_at = now
    statement.save()
    lines = [
        BankLine(
            statement=statement,
            date=entry.date,
            amount_cents=entry.cents,
            waiting_cents=entry.cents,
            text=entry.text,
            bank_reference=entry.bank_reference,
            is_reversal=entry.is_reversal,
        )
        for entry in new
    ]
    imported.statements.append(statement)
    imported.lines += BankLine.objects.bulk_create(lines, batch_size=1000)


def _known_lines(statement: BankStatement) -> list[KnownLine]:
    """Give the stored lines of a statement's account and days."""
    period = (statement.start_date, statement.end_date)
    lines = lines_in_force().filter(statement__account_number=statement.account_number, date__range=period)
    sources = ("pk", "statement__format", "statement", "statement__closing_cents")
    rows = lines.order_by("pk").values_list(*sources, "date", "amount_cents", "text", "bank_reference")
    return [
        KnownLine(pk, StatedEntry(*entry), file_format, statement_id, closing_cents is not None)
        for pk, file_format, statement_id, closing_cents, *entry in rows
    ]


def _statements_apart(statement: BankStatement) -> set[int] | None:
    """Give the ids of the statements that share a day with this one and cannot overlap it, if it has balances."""
    if statement.opening_cents is None or statement.closing_cents is None:
        return None
    balanced = statements_in_force().filter(
        account_number=statement.account_number,
        start_date__lte=statement.end_date,
        end_date__gte=statement.start_date,
        opening_cents__isnull=False,
        closing_cents__isnull=False,
    )
    brought_lines = Exists(BankLine.objects.filter(statement=OuterRef("pk")))
    rows = balanced.values_list("start_date", "end_date", "opening_cents", "closing_cents", "pk", brought_lines)
    span = Span(statement.start_date, statement.end_date, statement.opening_cents, statement.closing_cents)
    return adjoining(span, [Span(*row) for row in rows])
