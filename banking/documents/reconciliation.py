"""The reconciliation as a document."""

from collections.abc import Sequence

from django.urls import reverse

from banking.queries.reconciliation import Reconciliation, ReconcilingItem, sum_of
from tra_portal.documents.document import Cell, Document, Link, Money, Section


def reconciliation_document(found: Reconciliation) -> Document:
    """Lay out the way from the bank's balance to the ledger's, and then every item on it."""
    steps: list[list[Cell]] = [
        ["The bank's balance", Money(found.statement_cents)],
        ["Plus: in the ledger, and not yet on a statement", Money(sum_of(found.not_on_a_statement))],
        ["Less: on a statement, and not yet in the ledger", Money(sum_of(found.not_in_the_ledger))],
        ["Less: the ledger's balance", Money(found.ledger_cents)],
    ]
    lists = {
        "What the difference is": found.causes,
        "Not yet on a statement": found.not_on_a_statement,
        "Not yet in the ledger": found.not_in_the_ledger,
        "Unidentified, in both balances": found.unidentified,
    }
    everything: list[list[Cell]] = [["Balances", None, *step] for step in steps]
    everything.append(["Balances", None, "Difference", Money(found.difference_cents)])
    everything += [[title, *row] for title, items in lists.items() for row in _rows(items)]
    return Document(
        title="Bank reconciliation",
        file_name=f"reconciliation-{found.as_of}",
        issue_date=found.as_of,
        facts=[("At the end of", found.as_of)],
        sections=[
            Section("Balances", ["Item", "Amount"], steps, ("Difference", Money(found.difference_cents))),
            *(
                Section(title, ["Date", "Item", "Amount"], _rows(items), ("Total", Money(sum_of(items))))
                for title, items in lists.items()
                if items
            ),
        ],
        note="" if found.statement_cents is not None else "No statement gives the bank's balance for this day.",
        table=Section("Reconciliation", ["Part", "Date", "Item", "Amount"], everything),
    )


def _rows(items: Sequence[ReconcilingItem]) -> list[list[Cell]]:
    return [[item.date, _linked(item), Money(item.cents)] for item in items]


def _linked(item: ReconcilingItem) -> Cell:
    if item.line_id is None:
        return item.text
    return Link(item.text[:200] or "(no text)", reverse("admin:banking_bankline_change", args=[item.line_id]))
