"""The workbook that an operator fills in."""

import io

from xlsxwriter import Workbook

from takeover.formats.layout import LAYOUTS, Layout

ABOUT = "About"
_TEXT_COLUMNS = ("code", "participant", "reference", "institution", "transit", "account_number", "postal_code")


def template() -> bytes:
    """Write a workbook with an empty sheet for each table, after one that says how to fill them in."""
    file = io.BytesIO()
    with Workbook(file) as workbook:
        bold = workbook.add_format({"bold": True})
        text = workbook.add_format({"num_format": "@"})  # So that leading zeros are kept.
        wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
        about = workbook.add_worksheet(ABOUT)
        about.set_column(0, 0, 18, wrapped)
        about.set_column(1, 2, 60, wrapped)
        about.write_row(0, 0, ["Sheet", "A row is", "It needs"], bold)
        for number, layout in enumerate(LAYOUTS, start=1):
            about.write_row(number, 0, [layout.name, layout.row, _needed(layout)])
            sheet = workbook.add_worksheet(layout.name)
            sheet.freeze_panes(1, 0)
            for index, column in enumerate(layout.columns):
                sheet.set_column(
                    index, index, max(16, len(column.name) + 2), text if column.name in _TEXT_COLUMNS else None
                )
                sheet.write_string(0, index, column.name, bold)
        about.write_string(len(LAYOUTS) + 2, 1, "Only participants is required. Write dates as 2026-07-31.")
    return file.getvalue()


def _needed(layout: Layout) -> str:
    return ", ".join(column.name for column in layout.columns if column.required)
