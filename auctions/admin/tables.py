"""The button that imports a table, which several of the operator's lists share."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from tra_portal.actors import Actor
from tra_portal.admin.base import Operation
from tra_portal.tables import Column


class TableForm(forms.Form):
    file = forms.FileField(label="Table", help_text="CSV or xlsx.")


def importing(
    action: Callable[..., Any], read: Callable[[str, bytes], Any], columns: Sequence[Column], remark: str
) -> Operation:
    """Make the operation "Import a table", which reads a file with `read` and saves its rows with `action`.

    Its help lists the columns, and ends with `remark`.
    """
    needed = ", ".join(column.name for column in columns if column.required)
    optional = ", ".join(column.name for column in columns if not column.required)

    def import_table(*, actor: Actor, file: UploadedFile) -> list[str]:
        rows = read(file.name or "", file.read())
        saved = action(actor=actor, rows=rows)
        return [f"Read {len(saved):,} row(s).", *(f"Warning: {text}" for text in getattr(rows, "warnings", ()))]

    return Operation(
        "Import a table",
        import_table,
        TableForm,
        slug="import-a-table",
        help=f"Columns: {needed}{f', and optionally {optional}' if optional else ''}. All rows or none. {remark}",
        report=lambda messages: messages,
    )
