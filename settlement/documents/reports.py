"""The register, account items, payments to send and the ledger as they stand, as documents."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse

from deposits.models import Participant
from settlement.models import Item, Line, Remittance
from settlement.queries.ledger import Subledger, total, totals, trial_balance
from settlement.queries.rights import Span
from settlement.rules.accounts import BY_PARTICIPANT, Account
from tra_portal.documents.document import Cell, Document, Link, Money, Section
from tra_portal.rules.market_time import DAY, market_date, month_start


def holdings_document(spans: Iterable[Span], today: date) -> Document:
    """Lay out rights held, a row for each span of months."""
    rows: list[list[Cell]] = [
        [span.participant.code, span.auction.name, span.path.name, span.mw, span.valid_from, span.valid_to]
        for span in spans
    ]
    section = Section("Rights", ["Participant", "Auction", "Path", "MW", "Valid from", "Valid to"], rows)
    return Document("Holdings", f"holdings-{today}", today, [("As of", today)], [section])


def transfers_document(items: Iterable[Item], today: date) -> Document:
    """Lay out account items of any kind, a row for each, with its participant and amount."""
    rows: list[list[Cell]] = [
        [market_date(item.at), item.participant.code, item.participant.name, item.description, Money(item.amount_cents)]
        for item in items
    ]
    section = Section("Items", ["Date", "Code", "Participant", "Item", "Amount"], rows)
    return Document("Account items", f"items-{today}", today, [("As of", today)], [section])


def remittances_document(remittances: Iterable[Remittance], today: date) -> Document:
    """Lay out payments and letters to send, a row for each."""
    rows: list[list[Cell]] = [
        [
            remittance.pk,
            market_date(remittance.queued_at),
            remittance.payee,
            remittance.description,
            remittance.get_status_display(),
            remittance.reference,
            Money(remittance.amount_cents),
            market_date(remittance.sent_at) if remittance.sent_at else None,
            remittance.recorded_by,
            remittance.confirmed_by,
        ]
        for remittance in remittances
    ]
    headings = [
        *["Remittance", "Queued", "Payee", "For", "Status", "Reference", "Amount"],
        *["Sent", "First operator", "Second operator"],
    ]
    section = Section("Remittances", headings, rows)
    return Document("Payments to send", f"remittances-{today}", today, [("As of", today)], [section])


def trial_balance_document(as_of: date) -> Document:
    """Lay out every account's balance at the end of a day, each linked to its lines."""
    balances = trial_balance(as_of)
    rows: list[list[Cell]] = [
        [
            account.label,
            *(Link(side, subledger_url(Subledger(account), as_of)) for side in _debit_and_credit(cents, account)),
        ]
        for account, cents in balances.items()
    ]
    debits_cents = sum(cents for cents in balances.values() if cents > 0)
    rows.append(["Total", Money(debits_cents), Money(debits_cents - sum(balances.values()))])
    section = Section("Accounts", ["Account", "Debit", "Credit"], rows)
    return Document("Trial balance", f"trial-balance-{as_of}", as_of, [("At the end of", as_of)], [section])


def subledger_document(book: Subledger, since: date, as_of: date, part: slice | None = None) -> Document:
    """Lay out the lines of the subledger `book` between two days, with a running balance.

    `part` takes some of the lines, for a page or a PDF. Without it they are read as they are written out.
    """
    lines = subledger_lines(book, since, as_of)
    opening_cents, closing_cents = (book.account.sign * book.balance_cents(day) for day in (since - DAY, as_of))
    brought_cents = opening_cents + (book.account.sign * total(lines[: part.start]) if part and part.start else 0)
    rows = _line_rows(lines[part] if part else lines.iterator(), book.account, brought_cents)
    headings = ["Date", "Entry", "Description", "Participant or path", "Debit", "Credit", "Balance"]
    return Document(
        title=str(book),
        file_name=f"{book.account}-{since}-to-{as_of}",
        issue_date=as_of,
        facts=[
            ("From", since),
            ("To", as_of),
            ("Opening balance", Money(opening_cents)),
            ("Closing balance", Money(closing_cents)),
        ],
        sections=[Section("Lines", headings, rows, count_rows=None if part else lines.count)],
    )


def subledger_lines(book: Subledger, since: date, as_of: date) -> QuerySet[Line]:
    """Give the lines of the subledger `book` from one day to another, both included, oldest first."""
    return book.lines().filter(date__range=(since, as_of)).select_related("entry", "participant", "path")


def by_participant_section(account: Account, as_of: date) -> Section | None:
    """Lay out each participant's closing balance in an account. Give None if it is not kept by participant."""
    if account not in BY_PARTICIPANT:
        return None
    balances = totals(Subledger(account).lines().filter(date__lte=as_of), "participant")
    rows: list[list[Cell]] = [
        [
            str(participant),
            Link(Money(account.sign * balances[participant.pk]), subledger_url(Subledger(account, participant), as_of)),
        ]
        for participant in Participant.objects.filter(pk__in=[pk for pk, cents in balances.items() if cents])
    ]
    return Section("Closing balance by participant", ["Participant", "Balance"], rows)


def subledger_url(book: Subledger, as_of: date) -> str:
    """Give the admin page of the subledger `book`, for the month up to `as_of`. A path does not narrow it."""
    query = {"account": book.account.value, "since": month_start(as_of), "as_of": as_of}
    narrowed = {"participant": book.participant.pk} if book.participant else {}
    return f"{reverse('admin:settlement_book')}?{urlencode(query | narrowed)}"


def _line_rows(lines: Iterable[Line], account: Account, balance_cents: int) -> Iterator[Sequence[Cell]]:
    """Yield a row for each ledger line, with a balance that runs on from `balance_cents`."""
    for line in lines:
        balance_cents += account.sign * line.amount_cents
        entry = Link(line.entry_id, reverse("admin:settlement_entry_change", args=[line.entry_id]))
        owner = _participant_or_path(line)
        yield [
            line.date,
            entry,
            line.entry.memo,
            owner,
            *_debit_and_credit(line.amount_cents, account),
            Money(balance_cents),
        ]


def _participant_or_path(line: Line) -> str | None:
    if line.participant:
        return line.participant.code
    return line.path.name if line.path else None


def _debit_and_credit(cents: int, account: Account) -> tuple[Money, Money]:
    """Put an amount in the debit or the credit column. Zero stands on the account's usual side."""
    is_debit = cents > 0 or (cents == 0 and account.sign > 0)
    return (Money(cents), Money(None)) if is_debit else (Money(None), Money(-cents))
