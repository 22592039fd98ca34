"""Lists of invoices, statements and payments as documents, and the fields by which each list is narrowed."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from settlement.models import Invoice, Payment, Statement
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.narrowing import Narrowing

INVOICES = Narrowing("issue_date")
PAYMENTS = Narrowing("received_date", actor_fields=("recorded_by",))
REMITTANCES = Narrowing("queued_at", actor_fields=("recorded_by", "confirmed_by"))
_CHUNK_ROWS = 2000


def invoices_document(invoices: QuerySet[Invoice], today: date) -> Document:
    """Lay out invoices that were read with their amounts due, a row for each."""
    rows: Iterable[list[Cell]] = (
        [
            str(invoice),
            invoice.participant.code,
            invoice.participant.name,
            invoice.kind,
            invoice.period,
            invoice.issue_date,
            invoice.due_date,
            Money(invoice.total_cents),
            Money(invoice.due_cents),
            invoice.status_on(today),
        ]
        for invoice in invoices.iterator(_CHUNK_ROWS)
    )
    headings = ["Invoice", "Code", "Participant", "Kind", "Period", "Issued", "Due", "Total", "Still due", "Status"]
    section = Section("Invoices", headings, rows, count_rows=invoices.count)
    return Document("Invoices", f"invoices-{today}", today, [("As of", today)], [section])


def statements_document(statements: QuerySet[Statement], today: date) -> Document:
    """Lay out statements, a row for each. A day or an auction counts once in the sum of their changes."""
    rows: Iterable[list[Cell]] = (
        [
            statement.pk,
            statement.participant.code,
            statement.run.kind,
            statement.run.subject,
            statement.run.stage,
            statement.run.issue_date,
            Money(statement.total_cents),
            Money(statement.difference_cents),
        ]
        for statement in statements.defer("lines").iterator(_CHUNK_ROWS)
    )
    headings = ["Statement", "Code", "Kind", "For", "Stage", "Issued", "Total", "Change"]
    section = Section("Statements", headings, rows, count_rows=statements.count)
    return Document("Statements", f"statements-{today}", today, [("As of", today)], [section])


def payments_document(payments: QuerySet[Payment], today: date) -> Document:
    """Lay out payments received, a row for each."""
    rows: Iterable[list[Cell]] = (
        [
            payment.pk,
            payment.received_date,
            payment.participant.code,
            payment.participant.name,
            payment.reference,
            str(payment.invoice or ""),
            Money(payment.amount_cents),
            Money(payment.unapplied_cents),
            "yes" if payment.is_reversed else "no",
            payment.recorded_by,
        ]
        for payment in payments.iterator(_CHUNK_ROWS)
    )
    headings = [
        *["Payment", "Received", "Code", "Participant", "Reference", "Invoice"],
        *["Amount", "Left over", "Reversed", "Recorded by"],
    ]
    section = Section("Payments", headings, rows, count_rows=payments.count)
    return Document("Payments received", f"payments-{today}", today, [("As of", today)], [section])
