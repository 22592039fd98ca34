from collections.abc import Callable, Sequence
from typing import Any

from django import forms

from tra_portal.admin.base import Operation
from tra_portal.tables import Column


class TableForm(forms.Form):
    file = forms.FileField(label="Table", help_text="CSV or xlsx.")


def importing(
    action: Callable[..., Any], read: Callable[[str, bytes], Any], columns: Sequence[Column], remark: str
) -> Operation:
    needed, optional = (", ".join(each.name for each in columns if each.required == side) for side in (True, False))
    return Operation(
        "Import a table",
        lambda *, actor, file: action(actor=actor, rows=read(file.name, file.read())),
        TableForm,
        help=f"Columns: {needed}{f', and optionally {optional}' if optional else ''}. All rows or none. {remark}",
        report=lambda rows: [f"Read {len(rows):,} row(s)."],
    )
