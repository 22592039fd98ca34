"""A month's payouts as one document: its tie to the invoices, then by path, by day and by hour."""

from collections import Counter
from datetime import date

from django.http import HttpRequest, HttpResponseBase

from settlement.models import Statement
from settlement.queries.payout_months import PayoutMonth
from settlement.queries.statements import hours_of
from tra_portal import clock
from tra_portal.documents.document import Cell, Document, Link, Money, Section
from tra_portal.documents.files import as_file
from tra_portal.rules.refusals import Problem, Refusal


def month_document(payouts: PayoutMonth, today: date, *, as_csv: bool = False) -> Document:
    """Lay out a month's payouts. Its tables by path, day and hour have one total. A CSV file is the one by hour."""
    hours = _by_hour(payouts)
    return Document(
        title=f"Payouts for {payouts.month:%B %Y}",
        file_name=f"payouts-{payouts.participant.code}-{payouts.month:%Y-%m}",
        issue_date=today,
        facts=[
            ("Participant", str(payouts.participant)),
            ("As of", today),
            ("Days settled", len(payouts.statements)),
            ("Settled in all", Money(payouts.stated_cents)),
        ],
        sections=[_invoices(payouts), _by_path(payouts), _by_day(payouts), hours],
        note="Amounts paid to you are positive here, and negative on an invoice.",
        table=hours if as_csv else None,
    )


def _invoices(payouts: PayoutMonth) -> Section:
    rows: list[list[Cell]] = [
        [
            Link(str(billed.invoice), billed.invoice.get_absolute_url()),
            *map(Money, (billed.total_cents, billed.other_months_cents, billed.estimated_cents, billed.stated_cents)),
        ]
        for billed in payouts.invoices
    ]
    if payouts.uninvoiced_cents:
        rows.append(["Not yet invoiced", None, None, None, Money(payouts.uninvoiced_cents)])
    headings = ["Invoice", "Its total", "Other months", "Estimated", "This month"]
    return Section("Invoices", headings, rows, _total(payouts))


def _by_path(payouts: PayoutMonth) -> Section:
    cents = Counter[tuple[str, str]]()
    for statement in payouts.statements:
        for line in statement.lines:
            cents[line["path"] or "", line["description"]] += line["amount_cents"]
    rows: list[list[Cell]] = [[path, item, Money(amount)] for (path, item), amount in sorted(cents.items())]
    return Section("By path", ["Path", "Item", "Amount"], rows, _total(payouts))


def _by_day(payouts: PayoutMonth) -> Section:
    rows: list[list[Cell]] = [
        [
            Link(_day_of(statement), statement.get_absolute_url()),
            statement.run.stage.capitalize(),
            line["path"],
            line["description"],
            line["mw"],
            Money(line["price_cents"]),
            Money(line["amount_cents"]),
        ]
        for statement in payouts.statements
        for line in statement.lines
    ]
    headings = ["Trading day", "Statement", "Path", "Item", "MW", "Per MW", "Amount"]
    return Section("By day", headings, rows, _total(payouts), is_folded=True)


def _by_hour(payouts: PayoutMonth) -> Section:
    rows: list[list[Cell]] = []
    for statement in payouts.statements:
        day = _day_of(statement)
        rows += [
            [
                day,
                hour.path,
                hour.hour,
                Money(hour.price_cents),
                Money(hour.rate_cents),
                hour.mw,
                hour.note,
                Money(hour.amount_cents),
            ]
            for hour in hours_of(statement)
        ]
        rows += [
            [day, line["path"], None, None, None, None, line["description"], Money(line["amount_cents"])]
            for line in statement.lines
            if not line["mw"]
        ]
    headings = ["Trading day", "Path", "Hour ending", "Congestion price", "Paid per MW", "MW", "Note", "Amount"]
    return Section("By hour", headings, rows, _total(payouts))


def _day_of(statement: Statement) -> date:
    assert statement.run.day is not None
    return statement.run.day.date


def _total(payouts: PayoutMonth) -> tuple[str, Money]:
    return "Settled in all", Money(payouts.stated_cents)


def month_download(request: HttpRequest, payouts: PayoutMonth) -> HttpResponseBase | None:
    """Give a month's payouts as the file that is asked for, or None if none is."""
    file_format = request.GET.get("format")
    if file_format == "pdf":
        raise Refusal(Problem("no_such_format", "A month's payouts come as xlsx, csv or json.", "format"))
    return as_file(request, lambda: month_document(payouts, clock.today(), as_csv=file_format == "csv"))
