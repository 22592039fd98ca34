"""Operators' pages for market data files, hourly values, and outages and suspensions."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from auctions.models import Zone
from settlement.actions.fetching import fetch_again
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from settlement.admin.clearing_account import ProposalAdmin
from settlement.models import DataChange, DataImport, Fetch, Interruption, Reading
from settlement.queries.effects import effect_of_change
from settlement.rules.series import Series
from tra_portal.admin.base import ActionAdmin, Operation, link, money_column
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, InstantField, ManyFilesField
from tra_portal.rules.money import decimal_string
from tra_portal.rules.roles import FINANCE

_IMPORT_COLUMNS = ("name", "format", "first_date", "last_date", "new_count", "revised_count", "imported_at")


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
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH, help_text="The holders of its paths are told this.")


@admin.register(DataImport)
class DataImportAdmin(ActionAdmin):
    """The market data files that were imported, and the form to import more."""

    roles = FINANCE
    list_display = _IMPORT_COLUMNS
    fields = [*_IMPORT_COLUMNS, "imported_by", "is_pre_dispatch", "zones", "notes", "change", "values"]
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


@admin.register(Fetch)
class FetchAdmin(ActionAdmin):
    """The reports that the portal fetches by itself, with a button to ask for one again."""

    roles = FINANCE
    list_display = ["date", "report", "fetched_at", "due_at", "failures", "fault"]
    list_filter = ["report"]
    ordering = ["-date", "report"]
    operations = [
        Operation(
            "Fetch it now",
            fetch_again,
            slug="fetch-it-now",
            help="It is asked for within a few seconds, and imported if it is new or revised.",
        )
    ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        source = f"From {settings.REPORTS_URL}" if settings.REPORTS_URL else "Off, since no site is set to fetch from"
        return super().changelist_view(request, {"subtitle": source})


@admin.register(Reading)
class ReadingAdmin(ActionAdmin):
    """Every stored version of the hourly values, with the file that gave it."""

    list_display = ["date", "zone_code", "what", "hours", "source"]
    list_select_related = ["zone", "source"]
    list_filter = ["zone"]
    search_fields = ["date", "series"]
    ordering = ["-date", "zone", "series", "pk"]
    show_full_result_count = False

    @admin.display(description="Zone")
    def zone_code(self, reading: Reading) -> str:
        return reading.zone_code

    @admin.display(description="Series", ordering="series")
    def what(self, reading: Reading) -> str:
        return Series(reading.series).label

    @admin.display(description="Hours 1 to 24 (a dot is one that this file left alone)")
    def hours(self, reading: Reading) -> str:
        return " ".join("·" if value is None else decimal_string(value) for value in reading.hundredths)


@admin.register(DataChange)
class DataChangeAdmin(ProposalAdmin):
    """Imports, outages and suspensions that wait for a second operator, each with its effect in dollars."""

    roles = FINANCE
    amount = money_column("amount_cents", "Change in payouts")

    def get_queryset(self, request: HttpRequest) -> QuerySet[DataChange]:
        return DataChange.objects.defer("values").order_by("-pk")

    def get_fields(self, request: HttpRequest, obj: DataChange | None = None) -> list[Any]:
        subject = ["interruption", "is_cancellation"] if obj and obj.interruption_id else ["files"]
        effect = ["effect_now"] if obj and obj.status == DataChange.Status.PROPOSED else []
        return ["reason", *effect, *subject, "status", "proposed_by", "decided_by"]

    @admin.display(description="If it is approved now")
    def effect_now(self, change: DataChange) -> str:
        return str(effect_of_change(change))

    def files(self, change: DataChange) -> str:
        """Link to the imports that it holds."""
        return format_html_join(", ", "{}", ((link(record),) for record in change.imports.order_by("pk")))


def _report_waiting(interruption: Interruption) -> list[str]:
    """Tell the operator if recording or cancelling an interruption waits for another, and why."""
    waiting = interruption.changes.filter(status=DataChange.Status.PROPOSED)
    return [change.warning for change in waiting]


@admin.register(Interruption)
class InterruptionAdmin(ActionAdmin):
    """Outages and suspensions, to record and cancel."""

    roles = FINANCE
    list_display = ["__str__", "starts_at", "ends_at", "reason", "is_held", "cancelled_at"]
    ordering = ["-starts_at"]
    add_operation = Operation(
        "Record it",
        record_interruption,
        InterruptionForm,
        slug="record-it",
        help=(
            "Rights do not pay in these hours (4.4.2, 4.4.3), and days that have been stated are recalculated. In the "
            "renewed market, record only hours in which the day-ahead market had no capability: a real-time trip stops "
            "nothing. An outage counts only for whole hours, and an imported day-ahead limit overrules it. A "
            "suspension counts for every hour that it touches."
        ),
        report=_report_waiting,
    )
    operations = [
        Operation(
            "Cancel",
            cancel_interruption,
            slug="cancel",
            help="Its hours pay again, holders are told, and stated days are recalculated.",
            applies=lambda interruption: interruption.cancelled_at is None,
            report=_report_waiting,
        )
    ]
