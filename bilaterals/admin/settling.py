"""The operator's pages for what contracts settle on, and for each day's amounts and statements."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join

from bilaterals.actions.importing import import_values
from bilaterals.documents import amounts_document
from bilaterals.formats.values import COLUMNS
from bilaterals.models import ContractDay, ContractStatement, DataFile
from bilaterals.rules.terms import Series
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.documents.files import as_file
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.roles import FINANCE

_LAYOUTS = " ".join(
    f"{series.label}: {', '.join(column.name for column in columns if column.required)}."
    for series, columns in COLUMNS.items()
)


class ValuesForm(forms.Form):
    series = forms.ChoiceField(label="It holds", choices=Series.choices(), widget=forms.RadioSelect)
    file = forms.FileField(label="Table", help_text=f"{_LAYOUTS} Five-minute rows also have interval, from 1 to 12.")


def _import(*, actor: Actor, series: str, file: UploadedFile) -> list[str]:
    record, warnings = import_values(actor=actor, series=series, name=file.name or "", data=file.read())
    return [f"Imported {record}. It changed {record.changed_count:,} day(s) of a location or component.", *warnings]


@admin.register(DataFile)
class DataFileAdmin(ActionAdmin):
    """The files of meter readings, locational prices and uplift rates."""

    roles = FINANCE
    list_display = ["name", "series", "first_date", "last_date", "changed_count", "imported_at", "imported_by"]
    list_filter = ["series"]
    add_operation = Operation(
        "Import readings, prices or rates",
        _import,
        ValuesForm,
        slug="import",
        help="All rows or none. A day that is already settled is settled again, and its parties get a new version.",
        report=lambda messages: messages,
    )


@admin.register(ContractDay)
class ContractDayAdmin(ActionAdmin):
    """Each day of contracts: what is held up, and the amounts to export."""

    list_display = ["date", "due_at", "settled_at", "version", "settled_count", "held_count", "amounts"]
    fields = ["date", "due_at", "settled_at", "version", "settled_count", "amounts", "held_up"]
    ordering = ["-date"]

    @admin.display(description="settled")
    def settled_count(self, day: ContractDay) -> int:
        return len(day.line_ids)

    @admin.display(description="held up")
    def held_count(self, day: ContractDay) -> int:
        return len(day.held)

    @admin.display(description="what is missing")
    def held_up(self, day: ContractDay) -> str:
        return format_html_join("", "<p>{}</p>", ([text] for text in day.held)) or "Nothing"

    @admin.display(description="for the energy market")
    def amounts(self, day: ContractDay) -> str:
        if day.settled_at is None:
            return "Not settled yet"
        return format_html('<a href="{0}?format=csv">CSV</a> · <a href="{0}?format=xlsx">Excel</a>', admin_url(day))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        """Show a day, or give its amounts as the file that `?format=` asks for."""
        day = self.get_object(request, object_id)
        download = day and as_file(request, lambda: amounts_document(day))
        return download or super().change_view(request, object_id, *args, **kwargs)


@admin.register(ContractStatement)
class ContractStatementAdmin(ActionAdmin):
    """Every version of each party's statements. "Open in the portal" shows one."""

    list_display = ["day", "participant", "version", "issued_at", "net_credit"]
    list_select_related = ["day", "participant"]
    search_fields = ["participant__code"]
    net_credit = money_column("total_cents", "Net credit")
