import io
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import IO, Any

from xlsxwriter import Workbook

from tra_portal.documents.document import Cell, Document, Money, Section, plain
from tra_portal.rules.refusals import Problem, Refusal

MAX_ROWS = 50_000


def to_xlsx(document: Document) -> IO[bytes]:
    """Write a document as a workbook, with a sheet for each table and one for the facts, or refuse one too long.

    Rows go to disk as they come, and text is never a formula.
    """
    file = io.BytesIO()
    sections = [document.table] if document.table else list(document.sections)
    if facts := _all_facts(document):
        sections.append(Section("About", [document.title, ""], facts))
    if any(section.is_longer_than(MAX_ROWS) for section in sections):
        raise _too_long()
    with Workbook(file, {"constant_memory": True}) as workbook:
        workbook.set_properties({"title": document.title, "created": datetime.combine(document.issue_date, time())})
        styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
        for section in sections:
            _write_sheet(workbook.add_worksheet(section.title[:31]), section, styles)
    file.seek(0)
    return file


def _all_facts(document: Document) -> list[tuple[str, Cell]]:
    """Give a document's own facts, then its parties and what its panels say."""
    facts = list(document.facts)
    for label, lines in (("From", document.sender), ("To", document.recipient)):
        if lines:
            facts.append((label, ", ".join(lines)))
    for panel in document.panels:
        facts += [(panel.title, panel.text), *panel.facts]
    return facts


_STYLES = {"heading": {"bold": True}, "money": {"num_format": "#,##0.00"}, "date": {"num_format": "yyyy-mm-dd"}}


def _write_sheet(sheet: Any, section: Section, styles: Mapping[str, Any]) -> None:
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(section.headings):
        sheet.set_column(column, column, max(16, len(heading) + 2))
        sheet.write_string(0, column, heading, styles["heading"])
    for number, row in enumerate(section.rows, start=1):
        if number > MAX_ROWS:
            raise _too_long()
        for column, cell in enumerate(row):
            _write_cell(sheet, number, column, cell, styles)


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, styles: Mapping[str, Any]) -> None:
    match plain(cell):
        case Money(int(cents)):
            sheet.write_number(row, column, Decimal(cents) / 100, styles["money"])
        case int() | Decimal() as number:
            sheet.write_number(row, column, number)
        case date() as day:
            sheet.write_datetime(row, column, day, styles["date"])
        case str(text):
            sheet.write_string(row, column, text)


def _too_long() -> Refusal:
    return Refusal(Problem("too_long", f"A sheet takes {MAX_ROWS:,} rows at most. Narrow it, or take the CSV."))
