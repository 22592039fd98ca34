"""Statements, invoices and notices of revocation, as documents. They are built only from what cannot change."""

from itertools import groupby
from operator import attrgetter

from auctions.rules.timeline import with_titles
from settlement.documents.instructions import CURRENCY, how_to_pay
from settlement.models import Default, Invoice, Statement
from settlement.models.statements import StatementLine
from settlement.queries.invoices import late_payment_terms, lines_of, statements_behind
from settlement.queries.statements import StatedHour, hours_of
from tra_portal.documents.document import Cell, Document, Link, Money, Panel, Section
from tra_portal.rules.market_time import market_date, show_date
from tra_portal.rules.money import dollars

_LINE_HEADINGS = ["Item", "Path", "MW", "Per MW", "Amount"]
_HOUR_HEADINGS = ["Hour ending", "Congestion price", "Paid per MW", "MW", "Amount", "Note"]


def statement_document(statement: Statement) -> Document:
    """Lay out a statement: its lines, and for payouts each path's hours, which also make one flat table."""
    run = statement.run
    is_payouts = statement.run.day is not None
    facts: list[tuple[str, Cell]] = [
        ("Participant", statement.addressee),
        ("Trading day", run.day.date) if run.day else ("Auction", run.subject),
        ("Issued", run.issue_date),
        ("Dispute by" if run.is_last else "Disagree by", run.deadline_date),
    ]
    if statement.difference_cents != statement.total_cents and statement.difference_cents:
        facts.append(("Change since the last", Money(statement.difference_cents)))
    if statement.cash_applied_cents:
        facts.append(("Cash deposit applied", Money(statement.cash_applied_cents)))
        facts.append(("Total less that cash", Money(statement.total_cents - statement.cash_applied_cents)))
    summary = Section(
        "Payouts" if is_payouts else "Purchases",
        _LINE_HEADINGS,
        list(map(_line_row, statement.lines)),
        ("Payable to you" if is_payouts else "Payable by you", Money(statement.total_cents)),
    )
    hours = hours_of(statement)
    hourly_sections = [
        Section(f"{path} by the hour", _HOUR_HEADINGS, list(map(_hour_row, rows)), is_folded=True)
        for path, rows in groupby(hours, attrgetter("path"))
    ]
    table_rows: list[list[Cell]] = [[run.subject, hour.path, *_hour_row(hour)] for hour in hours]
    table_rows += [
        [run.subject, line["path"], None, None, None, None, Money(line["amount_cents"]), line["description"]]
        for line in statement.lines
        if not line["mw"]
    ]
    return Document(
        title=with_titles(str(statement)),
        file_name=f"statement-{run.subject}-{run.stage.replace(' ', '-')}-{statement.pk}",
        issue_date=run.issue_date,
        facts=facts,
        sections=[summary, *hourly_sections],
        note="This is not a bill. An invoice follows for any amount that has not already been invoiced.",
        table=Section("Hours", ["Trading day", "Path", *_HOUR_HEADINGS], table_rows) if is_payouts else None,
    )


def _line_row(line: StatementLine) -> list[Cell]:
    return [line["description"], line["path"], line["mw"], Money(line["price_cents"]), Money(line["amount_cents"])]


def _hour_row(hour: StatedHour) -> list[Cell]:
    return [hour.hour, Money(hour.price_cents), Money(hour.rate_cents), hour.mw, Money(hour.amount_cents), hour.note]


def invoice_document(invoice: Invoice) -> Document:
    """Lay out an invoice as it was issued, whatever has been paid or changed since."""
    lines = lines_of(invoice)
    rows = list(map(_line_row, lines))
    payable_cents = invoice.total_cents if invoice.payable_cents is None else invoice.payable_cents
    if netted_cents := payable_cents - invoice.total_cents:
        netted = "Less what you had paid or were owed" if netted_cents < 0 else "Less what you owed on other invoices"
        rows.append([netted, None, None, None, Money(netted_cents)])
    total = ("Net, payable to you" if payable_cents < 0 else "Net, payable by you", Money(payable_cents))
    sections = [Section("Items", _LINE_HEADINGS, rows, total)]
    if statements := list(statements_behind(invoice)):
        sections.append(_statements_section(statements))
    return Document(
        title=f"{'Estimated invoice' if invoice.is_estimate else 'Invoice'} {invoice}",
        file_name=str(invoice),
        issue_date=invoice.issue_date,
        sender=invoice.issuer.letterhead if invoice.issuer else (),
        recipient=[invoice.addressee, *invoice.address.splitlines()],
        facts=[
            ("For", f"{invoice.get_kind_display()}, {invoice.period}"),
            ("Issued", invoice.issue_date),
            ("Due", invoice.due_date),
            ("Currency", f"Canadian dollars ({CURRENCY})"),
        ],
        sections=sections,
        note=_invoice_note(invoice),
        panels=_payment_panels(invoice, payable_cents),
        table=Section(
            "Items",
            ["Item", "Amount", "Path", "MW", "Per MW"],
            [[description, amount, *rights] for description, *rights, amount in rows[: len(lines)]],
        ),
    )


def _statements_section(statements: list[Statement]) -> Section:
    rows: list[list[Cell]] = [
        [Link(str(statement), statement.get_absolute_url()), statement.run.issue_date, Money(statement.total_cents)]
        for statement in statements
    ]
    return Section("Statements behind this invoice", ["Statement", "Issued", "Its total"], rows)


def _invoice_note(invoice: Invoice) -> str:
    """Say why an invoice is an estimate, if it is one, what its signs mean, and what the operator notes on tax."""
    sentences = ["Amounts that you pay are positive, and amounts paid to you are negative."]
    if invoice.is_estimate and invoice.kind == Invoice.Kind.PAYOUTS:
        sentences.insert(0, "Days that are not yet settled are estimated. A later invoice corrects the estimate.")
    elif invoice.is_estimate:
        sentences.insert(0, "Statements are delayed, so these figures come from the auction's results.")
    if invoice.issuer and invoice.issuer.tax_note:
        sentences.append(invoice.issuer.tax_note)
    return " ".join(sentences)


def _payment_panels(invoice: Invoice, payable_cents: int) -> list[Panel]:
    """Say how an invoice is paid, by whichever party owes it."""
    if payable_cents > 0:
        return [
            how_to_pay(invoice.issuer, str(invoice), payable_cents),
            Panel("If you pay late", text=late_payment_terms(invoice)),
        ]
    if payable_cents < 0:
        text = "It goes to your verified bank account on the due date, less anything that you then owe."
        return [Panel("How you are paid", text=text)]
    return []


def revocation_document(default: Default) -> Document:
    """Lay out a default's notice of revocation, which stands for Form 1374."""
    auction = default.purchase.booking.auction
    settled_on = Invoice.objects.filter(kind=Invoice.Kind.DEFAULT, items__default=default).first()
    contact = f", at {default.issuer.contact}" if default.issuer else ""
    return Document(
        title=f"Notice of revocation: {auction.full_name}",
        file_name=f"revocation-{auction}-{default.pk}",
        issue_date=market_date(default.at),
        sender=default.issuer.letterhead if default.issuer else (),
        recipient=[default.addressee, *default.address.splitlines()],
        facts=[
            ("Rights for", auction.term),
            ("Issued", market_date(default.at)),
            ("Settled on", Link(str(settled_on), settled_on.get_absolute_url()) if settled_on else None),
        ],
        sections=[
            Section(
                "Amounts",
                ["Item", "Amount"],
                [
                    ["Value of the awards", Money(default.value_cents)],
                    ["Unpaid on the due date", Money(default.unpaid_cents)],
                    ["Forfeit: the lesser of the deposit and 10% of the awards", Money(default.forfeit_cents)],
                ],
            )
        ],
        note=(
            f"{dollars(default.unpaid_cents)} was still unpaid at the end of {show_date(default.due_date)}. Under "
            f"section 4.20.1 no rights are issued for any round of this auction. This notice stands for Form 1374. If "
            f"your payment did arrive on time, tell the operator{contact}. Recording it undoes the revocation."
        ),
        panels=[Panel("The operator's account", default.issuer.account_facts)] if default.issuer else (),
    )
