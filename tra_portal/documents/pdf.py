from collections.abc import Sequence
from itertools import islice

from django.conf import settings
from fpdf import FPDF, FontFace

from tra_portal.documents.document import Cell, Document, Section, is_figure, shown
from tra_portal.rules.market_time import start_of
from tra_portal.rules.refusals import Problem, Refusal

MAX_ROWS = 3000
_ENCODING = "windows-1252"
_GREY = (86, 99, 116)


class _Pages(FPDF):
    """A PDF with the portal's footer on every page."""

    def footer(self) -> None:
        self.set_y(-14)
        self.set_font("Helvetica", size=8)
        self.set_text_color(*_GREY)
        simulated = "Sandbox: companies and prices are simulated. " if settings.SANDBOX else ""
        self.cell(text=f"{simulated}TRA Portal is independent of the IESO. Times are EST. Page {self.page_no()}.")


def to_pdf(document: Document) -> bytes:
    """Write a document as a PDF, or refuse one that is too long. The same document always gives the same bytes."""
    if any(section.is_longer_than(MAX_ROWS) for section in document.sections):
        raise _too_long()
    pdf = _Pages(format="letter")
    pdf.core_fonts_encoding = _ENCODING
    pdf.set_creation_date(start_of(document.issue_date))
    pdf.set_title(document.title)
    pdf.set_margins(18, 18)
    pdf.set_draw_color(205, 212, 221)
    pdf.add_page()
    _write_paragraph(pdf, document.title, size=17, style="B")
    with pdf.table(col_widths=(1, 3), first_row_as_headings=False, borders_layout="NONE", line_height=5.5) as table:
        for label, value in document.facts:
            row = table.row()
            row.cell(label, style=FontFace(color=_GREY), align="L")
            row.cell(_printable(shown(value)), align="L")
    if document.note:
        pdf.ln(4)
        _write_paragraph(pdf, document.note)
    for section in document.sections:
        _write_section(pdf, section)
    return bytes(pdf.output())


def _write_paragraph(pdf: FPDF, text: str, *, size: int = 9, style: str = "") -> None:
    pdf.set_font("Helvetica", style, size)
    pdf.multi_cell(0, size * 0.55, _printable(text), align="L")
    pdf.ln(2)
    pdf.set_font("Helvetica", size=9)


def _write_section(pdf: FPDF, section: Section) -> None:
    """Write a section's title and table, starting a new page if too little is left of this one."""
    rows: list[Sequence[Cell]] = list(islice(section.rows, MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise _too_long()
    columns = list(zip(section.headings, *rows, strict=True))
    if pdf.will_page_break(150 if section.is_folded else 40):
        pdf.add_page()
    pdf.ln(6)
    _write_paragraph(pdf, section.title, size=11, style="B")
    with pdf.table(
        col_widths=[min(60, max(len(shown(cell)) for cell in column)) + 4 for column in columns],
        text_align=["RIGHT" if any(map(is_figure, column)) else "LEFT" for column in columns],
        borders_layout="HORIZONTAL_LINES",
        line_height=5.5,
    ) as table:
        for cells in [section.headings, *rows]:
            table.row([_printable(shown(cell)) for cell in cells])
        if section.total:
            row = table.row(style=FontFace(emphasis="BOLD"))
            row.cell(section.total[0], colspan=len(columns) - 1, align="L")
            row.cell(shown(section.total[1]), align="R")


def _printable(text: str) -> str:
    """Replace each letter that a PDF's built-in fonts lack with its code point. They cover English and French."""
    return text.encode(_ENCODING, errors="backslashreplace").decode(_ENCODING)


def _too_long() -> Refusal:
    return Refusal(Problem("too_long", f"A PDF takes {MAX_ROWS:,} rows at most. Narrow it, or take the CSV."))
