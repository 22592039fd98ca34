"""The journal of a period, for a general ledger."""

from datetime import date

from banking.queries.journal import JournalRow, detail_rows, summary_rows
from settlement.models import Line
from settlement.rules.accounts import Account
from tra_portal.documents.document import Cell, Document, Money, Section


def journal_document(since: date, until: date, *, in_detail: bool = False) -> Document:
    """Lay out a period's journal, as one summary entry or as every entry. An account with no code has its name."""
    summary = summary_rows(since, until)
    lines = Line.objects.filter(account__in=list(Account), date__range=(since, until))
    rows = map(_cells, detail_rows(lines)) if in_detail else list(map(_cells, summary))
    headings = ["Date", "Entry", "Account code", "Account", "Debit", "Credit", "Description", "Participant", "Path"]
    uncoded = [row.account.label for row in summary if row.code == row.account.label]
    return Document(
        title="Journal",
        file_name=f"journal-{since}-to-{until}",
        issue_date=until,
        facts=[("From", since), ("To", until), ("Currency", "CAD")],
        sections=[Section("Summary", headings[2:6], [_cells(row)[2:6] for row in summary])],
        table=Section("Journal", headings, rows, count_rows=lines.count if in_detail else None),
        note=f"These accounts have no code yet: {'; '.join(uncoded)}." if uncoded else "",
    )


def _cells(row: JournalRow) -> list[Cell]:
    debit = Money(row.cents if row.cents > 0 else None)
    credit = Money(-row.cents if row.cents < 0 else None)
    return [row.date, row.entry, row.code, row.account.label, debit, credit, row.description, row.participant, row.path]
