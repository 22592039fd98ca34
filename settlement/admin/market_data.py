"""Operators' pages for market data files, hourly values, and outages and suspensions."""

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.urls import reverse
from django.utils.html import format_html

from auctions.models import Zone
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from settlement.models import DataImport, Interruption, Reading
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, InstantField
from tra_portal.rules.money import decimal_string
from tra_portal.rules.roles import FINANCE

_IMPORT_COLUMNS = ("name", "format", "first_date", "last_date", "new_count", "revised_count", "imported_at")


class ManyFilesInput(forms.FileInput):
    """A file input in which several files can be chosen."""

    allow_multiple_selected = True


class ManyFilesField(forms.Field):
    """A field that gives each uploaded file's name and bytes."""

    widget = ManyFilesInput

    def to_python(self, value: list[UploadedFile] | None) -> list[tuple[str, bytes]]:
        return [(file.name or "", file.read()) for file in value or []]


class ImportForm(forms.Form):
    files = ManyFilesField(  # type: ignore[assignment]
        help_text="IESO's XML, CSV or xlsx reports, or your own hourly table. Up to 32 MB in all."
    )
    delivery_date = DateField(required=False, help_text="Only for the LMP spreadsheet, which holds no date.")
    accept_pre_dispatch = forms.BooleanField(
        label="Settle on pre-dispatch prices, if that is what they are", required=False
    )
    apply_again = forms.BooleanField(label="Restore the values of a file that was imported before", required=False)


class InterruptionForm(forms.Form):
    kind = forms.ChoiceField(choices=Interruption.Kind.choices, widget=forms.RadioSelect)
    zone = forms.ModelChoiceField(Zone.objects.all(), required=False, help_text="For an outage.")
    starts_at = InstantField(label="From (EST)")
    ends_at = InstantField(label="Until (EST)", help_text="When it returned. To change it, cancel it and add it again.")
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH)


@admin.register(DataImport)
class DataImportAdmin(ActionAdmin):
    """The market data files that were imported, and the form to import more."""

    roles = FINANCE
    list_display = _IMPORT_COLUMNS
    fields = [*_IMPORT_COLUMNS, "imported_by", "is_pre_dispatch", "zones", "notes", "values"]
    search_fields = ["name"]
    add_operation = Operation(
        "Import",
        import_market_data,
        ImportForm,
        slug="import",
        help="All the files are imported, or none. Importing a file again changes nothing.",
        report=lambda outcomes: map(str, outcomes),
    )

    def values(self, record: DataImport) -> str:
        """Link to the hourly values that the file added or revised."""
        url = f"{reverse('admin:settlement_reading_changelist')}?source__id__exact={record.pk}"
        return format_html('<a href="{}">What it added and revised</a>', url)


@admin.register(Reading)
class ReadingAdmin(ActionAdmin):
    """Every stored version of the hourly values, with the file that gave it."""

    list_display = ["date", "zone", "series", "hours", "source"]
    list_select_related = ["zone", "source"]
    list_filter = ["zone"]
    search_fields = ["date", "series"]
    ordering = ["-date", "zone", "series", "pk"]
    show_full_result_count = False

    @admin.display(description="Hours 1 to 24 (a dot is one that this file left alone)")
    def hours(self, reading: Reading) -> str:
        return " ".join("·" if value is None else decimal_string(value) for value in reading.hundredths)


@admin.register(Interruption)
class InterruptionAdmin(ActionAdmin):
    """Outages and suspensions, to record and cancel."""

    roles = FINANCE
    list_display = ["__str__", "starts_at", "ends_at", "reason", "cancelled_at"]
    ordering = ["-starts_at"]
    add_operation = Operation(
        "Record it",
        record_interruption,
        InterruptionForm,
        slug="record-it",
        help="Rights do not pay in these hours (4.4.2, 4.4.3). Days that have been stated are recalculated.",
    )
    operations = [
        Operation(
            "Cancel", cancel_interruption, slug="cancel", applies=lambda interruption: interruption.cancelled_at is None
        )
    ]
