"""Lays a document out as a PDF."""

import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import Any

from django.conf import settings
from font_roboto import font_files
from fpdf import FPDF, FontFace

from tra_portal.documents.document import Cell, Document, Link, Panel, Section, is_figure, shown
from tra_portal.rules.market_time import start_of
from tra_portal.rules.refusals import Problem, Refusal

MAX_ROWS = 3000
_FONT = "Roboto"  # It has the Latin, Greek and Cyrillic alphabets.
_INK, _GREY, _NAVY = (22, 32, 44), (86, 99, 116), (17, 28, 46)
_RULE, _WASH, _WHITE = (205, 212, 221), (241, 244, 248), (255, 255, 255)
_LINE_MM = 5.5


class _Pages(FPDF):
    """A PDF with the portal's font, and its footer on every page."""

    def __init__(self) -> None:
        super().__init__(format="letter")
        self.add_font(_FONT, "", font_files["Roboto"])
        self.add_font(_FONT, "B", font_files["RobotoBold"])
        font: Any = self.fonts[_FONT.lower()]
        self.characters = frozenset(map(chr, font.cmap)) | {"\n"}

    def footer(self) -> None:
        self.set_y(-14)
        self.set_font(_FONT, size=8)
        self.set_text_color(*_GREY)
        simulated = "Sandbox: companies and prices are simulated. " if settings.SANDBOX else ""
        self.cell(text=f"{simulated}TRA Portal is independent of the IESO. Times are EST. Page {self.page_no()}.")

    def printable(self, cell: Cell) -> str:
        """Give a cell's text, with its code point in place of each character that the font lacks."""
        text = unicodedata.normalize("NFC", shown(cell))
        return "".join(char if char in self.characters else ascii(char)[1:-1] for char in text)


def to_pdf(document: Document) -> bytes:
    """Write a document as a PDF, or refuse one that is too long. The same document always gives the same bytes."""
    if any(section.is_longer_than(MAX_ROWS) for section in document.sections):
        raise _too_long()
    pdf = _Pages()
    pdf.set_creation_date(start_of(document.issue_date))
    pdf.set_title(document.title)
    pdf.set_margins(18, 18)
    pdf.set_draw_color(*_RULE)
    pdf.set_text_color(*_INK)
    pdf.add_page()
    if document.recipient:
        _write_letterhead(pdf, document)
    else:
        _write_paragraph(pdf, document.title, size=17, style="B")
        _write_facts(pdf, document.facts)
        _write_note(pdf, document.note)
    for section in document.sections[:1]:
        _write_section(pdf, section)
    if document.recipient:
        _write_note(pdf, document.note)
    for panel in document.panels:
        _write_panel(pdf, panel)
    for section in document.sections[1:]:
        _write_section(pdf, section)
    return bytes(pdf.output())


def _write_letterhead(pdf: _Pages, document: Document) -> None:
    """Write the sender beside the title, and below a rule the recipient beside the facts."""
    half = pdf.epw / 2
    right = pdf.l_margin + half
    top = pdf.y
    _write_party(pdf, document.sender, half - 5, name_size=13)
    bottom = pdf.y
    pdf.set_xy(right, top)
    pdf.set_font(_FONT, "B", 16)
    pdf.multi_cell(half, 7, pdf.printable(document.title), align="R")
    rule = max(bottom, pdf.y) + 3
    with pdf.local_context(draw_color=_NAVY, line_width=0.6):
        pdf.line(pdf.l_margin, rule, pdf.l_margin + pdf.epw, rule)

    pdf.set_y(rule + 5)
    pdf.set_font(_FONT, size=9)
    with pdf.local_context(text_color=_GREY):
        pdf.cell(half, _LINE_MM, "To", new_x="LMARGIN", new_y="NEXT")
    _write_party(pdf, document.recipient, half - 5, name_size=10)
    bottom = pdf.y
    pdf.set_y(rule + 5)
    _write_facts(pdf, document.facts, width=half)
    pdf.set_y(max(bottom, pdf.y))


def _write_party(pdf: _Pages, lines: Sequence[str], width: float, *, name_size: int) -> None:
    """Write a name in bold, with its address below it."""
    for number, line in enumerate(lines):
        size = 9 if number else name_size
        pdf.set_font(_FONT, "" if number else "B", size)
        pdf.multi_cell(width, size * 0.5, pdf.printable(line), align="L", new_x="LMARGIN", new_y="NEXT")
    pdf.set_font(_FONT, size=9)


def _write_facts(pdf: _Pages, facts: Sequence[tuple[str, Cell]], *, width: float | None = None) -> None:
    """Write labelled facts across the page, or in a column of some width at its right."""
    with pdf.table(
        width=width or pdf.epw,
        align="RIGHT",
        col_widths=(2, 5) if width else (1, 3),
        first_row_as_headings=False,
        borders_layout="NONE",
        line_height=_LINE_MM,
    ) as table:
        for label, value in facts:
            row = table.row()
            row.cell(label, style=FontFace(color=_GREY), align="L", v_align="T")
            row.cell(pdf.printable(value), align="R" if width else "L")


def _write_note(pdf: _Pages, note: str) -> None:
    if note:
        pdf.ln(4)
        _write_paragraph(pdf, note)


def _write_paragraph(pdf: _Pages, text: str, *, size: int = 9, style: str = "") -> None:
    pdf.set_font(_FONT, style, size)
    pdf.multi_cell(0, size * 0.55, pdf.printable(text), align="L")
    pdf.ln(2)
    pdf.set_font(_FONT, size=9)


def _write_panel(pdf: _Pages, panel: Panel) -> None:
    """Write a panel as a shaded box, all on one page."""
    if pdf.will_page_break(_LINE_MM * (len(panel.facts) + 5)):
        pdf.add_page()
    pdf.ln(4)
    with pdf.table(
        col_widths=(1, 4),
        first_row_as_headings=False,
        borders_layout="NONE",
        line_height=4.8,
        padding=(0.3, 3),
        text_align="LEFT",
        cell_fill_color=_WASH,
        cell_fill_mode="ALL",
    ) as table:
        table.row().cell(panel.title, colspan=2, style=FontFace(emphasis="BOLD", size_pt=10), padding=(2, 3, 1))
        for label, value in panel.facts:
            row = table.row()
            row.cell(label, style=FontFace(color=_GREY))
            row.cell(pdf.printable(value))
        table.row().cell(pdf.printable(panel.text), colspan=2, padding=(0.5, 3, 2))


def _write_section(pdf: _Pages, section: Section) -> None:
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
        headings_style=FontFace(emphasis="BOLD", color=_WHITE, fill_color=_NAVY),
        line_height=_LINE_MM,
    ) as table:
        for cells in [section.headings, *rows]:
            row = table.row()
            for cell in cells:
                row.cell(pdf.printable(cell), link=settings.PUBLIC_URL + cell.url if isinstance(cell, Link) else None)
        if section.total:
            row = table.row(style=FontFace(emphasis="BOLD", fill_color=_WASH))
            row.cell(section.total[0], colspan=len(columns) - 1, align="L")
            row.cell(shown(section.total[1]), align="R")


def _too_long() -> Refusal:
    return Refusal(Problem("too_long", f"A PDF takes {MAX_ROWS:,} rows at most. Narrow it, or take the CSV."))
