"""Views of the register and the ledger as they stand."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse

from deposits.models import Participant
from settlement.models import Item, Line
from settlement.queries.ledger import Subledger, total, totals, trial_balance
from settlement.queries.rights import Span
from settlement.rules.accounts import BY_PARTICIPANT, Account
from tra_portal.documents.document import Cell, Document, Link, Money, Section
from tra_portal.rules.market_time import DAY, add_months, market_date


def holdings_document(spans: Iterable[Span], today: date) -> Document:
    rows: list[list[Cell]] = [
        [span.participant.code, span.auction.name, span.path.name, span.mw, span.valid_from, span.valid_to]
        for span in spans
    ]
    section = Section("Rights", ["Participant", "Auction", "Path", "MW", "Valid from", "Valid to"], rows)
    return Document("Holdings", f"holdings-{today}", today, [("As of", today)], [section])


def transfers_document(items: Iterable[Item], today: date) -> Document:
    rows: list[list[Cell]] = [
        [market_date(item.at), item.participant.code, item.participant.name, item.description, Money(item.amount_cents)]
        for item in items
    ]
    section = Section("Items", ["Date", "Code", "Participant", "Item", "Amount"], rows)
    return Document("Account items", f"items-{today}", today, [("As of", today)], [section])


def trial_balance_document(as_of: date) -> Document:
    balances = trial_balance(as_of)
    rows: list[list[Cell]] = [
        [account.label, *(Link(side, subledger_url(Subledger(account), as_of)) for side in _sides(cents, account))]
        for account, cents in balances.items()
    ]
    debits_cents = sum(cents for cents in balances.values() if cents > 0)
    rows.append(["Total", Money(debits_cents), Money(debits_cents - sum(balances.values()))])
    section = Section("Accounts", ["Account", "Debit", "Credit"], rows)
    return Document("Trial balance", f"trial-balance-{as_of}", as_of, [("At the end of", as_of)], [section])


def subledger_document(book: Subledger, since: date, as_of: date, part: slice | None = None) -> Document:
    """`part` takes some of the lines, for a page or a PDF. Without it they are read as they are written out."""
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
    return book.lines().filter(date__range=(since, as_of)).select_related("entry", "participant", "path")


def by_participant_section(account: Account, as_of: date) -> Section | None:
    if account not in BY_PARTICIPANT:
        return None
    balances = totals(Subledger(account).lines().filter(date__lte=as_of), "participant")
    rows: list[list[Cell]] = [
        [str(each), Link(Money(account.sign * balances[each.pk]), subledger_url(Subledger(account, each), as_of))]
        for each in Participant.objects.filter(pk__in=[pk for pk, cents in balances.items() if cents])
    ]
    return Section("Closing balance by participant", ["Participant", "Balance"], rows)


def subledger_url(book: Subledger, as_of: date) -> str:
    query = {"account": book.account.value, "since": add_months(as_of, 0), "as_of": as_of}
    narrowed = {"participant": book.participant.pk} if book.participant else {}
    return f"{reverse('admin:settlement_book')}?{urlencode(query | narrowed)}"


def _line_rows(lines: Iterable[Line], account: Account, balance_cents: int) -> Iterator[Sequence[Cell]]:
    for line in lines:
        balance_cents += account.sign * line.amount_cents
        entry = Link(line.entry_id, reverse("admin:settlement_entry_change", args=[line.entry_id]))
        whose = line.participant.code if line.participant else line.path.name if line.path else None
        yield [line.date, entry, line.entry.memo, whose, *_sides(line.amount_cents, account), Money(balance_cents)]


def _sides(cents: int, account: Account) -> tuple[Money, Money]:
    """Debit and credit. Zero stands on the account's usual side."""
    is_debit = cents > 0 or (cents == 0 and account.sign > 0)
    return (Money(cents), Money(None)) if is_debit else (Money(None), Money(-cents))
