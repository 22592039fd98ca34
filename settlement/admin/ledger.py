"""Operators' pages for the ledger, which lead from the trial balance to an account, to an entry, to its cause."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, path

from auctions.models import Path
from deposits.models import DepositMovement, Participant
from settlement.documents.reports import (
    by_participant_section,
    subledger_document,
    subledger_lines,
    trial_balance_document,
)
from settlement.models import Entry, Line
from settlement.queries.ledger import Subledger
from settlement.rules.accounts import LABELS, Account
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, DetailAdmin, ReadOnlyInline, link, money_column
from tra_portal.documents.document import Document
from tra_portal.documents.files import as_file
from tra_portal.forms import DateField, refusals_shown_on
from tra_portal.rules.market_time import month_start
from tra_portal.views.paging import page_of


class AsOfForm(forms.Form):
    as_of = DateField(label="At the end of")


class BookForm(AsOfForm):
    """The choice of a subledger, and of the days to show it for."""

    account = forms.TypedChoiceField(
        choices=[(account.value, label) for account, label in LABELS.items()], coerce=Account
    )
    participant = forms.ModelChoiceField(Participant.objects.all(), required=False, empty_label="All")
    path = forms.ModelChoiceField(Path.objects.all(), required=False, empty_label="All")
    since = DateField(label="From")
    field_order = ["account", "participant", "path", "since"]


class Lines(ReadOnlyInline):
    """The debits and credits of an entry."""

    model = Line
    fields = ["account", "participant", "path", "debit", "credit"]
    debit = money_column("debit_cents", "Debit")
    credit = money_column("credit_cents", "Credit")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Line]:
        return Line.objects.select_related("participant", "path").order_by("number")


@admin.register(Entry)
class EntryAdmin(ActionAdmin):
    """Ledger entries, and the pages of the trial balance and of each subledger."""

    list_display = ["__str__", "at", "memo"]
    fields = ["at", "memo", "source"]
    search_fields = ["memo"]
    ordering = ["-pk"]
    show_full_result_count = False
    inlines = [Lines]

    @admin.display(description="Cause")
    def source(self, entry: Entry) -> str:
        """Link to the record that caused the entry."""
        return link(entry.cause) if entry.cause else self.get_empty_value_display()

    def get_urls(self) -> list[URLPattern]:
        return [
            path("trial-balance/", self.admin_site.admin_view(self.trial_balance), name="settlement_trial_balance"),
            path("account/", self.admin_site.admin_view(self.book), name="settlement_book"),
            *super().get_urls(),
        ]

    def trial_balance(self, request: HttpRequest) -> Any:
        """Show the trial balance at the end of a day, today by default, or send it as a file."""
        form = AsOfForm({"as_of": clock.today(), **request.GET.dict()})
        if not form.is_valid():
            return self._report_page(request, form, None)
        document = trial_balance_document(**form.cleaned_data)
        return as_file(request, lambda: document) or self._report_page(request, form, document)

    def book(self, request: HttpRequest) -> Any:
        """Show a page of a subledger's lines, or send them all as a file.

        By default it is the TR clearing account, for this month so far.
        """
        today = clock.today()
        form = BookForm(
            {"account": Account.CLEARING.value, "since": month_start(today), "as_of": today, **request.GET.dict()}
        )
        if form.is_valid():
            chosen = form.cleaned_data
            subledger = Subledger(chosen["account"], chosen["participant"], chosen["path"])
            since = chosen["since"]
            as_of = chosen["as_of"]
            with refusals_shown_on(form):
                if download := as_file(request, lambda: subledger_document(subledger, since, as_of)):
                    return download
                page = page_of(request, subledger_lines(subledger, since, as_of))
                part = slice(max(0, page.start_index() - 1), page.end_index())
                document = subledger_document(subledger, since, as_of, part)
                breakdown = None if subledger.participant else by_participant_section(subledger.account, as_of)
                return self._report_page(request, form, document, page=page, breakdown=breakdown)
        return self._report_page(request, form, None)

    def _report_page(
        self, request: HttpRequest, form: forms.Form, document: Document | None, **more: Any
    ) -> HttpResponseBase:
        """Render a ledger report's form, with its document if there is one."""
        context = {"title": document.title if document else "The ledger", "form": form, "document": document, **more}
        return TemplateResponse(
            request, "admin/settlement/report.html", self.admin_site.each_context(request) | context
        )


@admin.register(DepositMovement)
class MovementAdmin(DetailAdmin):
    """One movement of a deposit, as the cause of a ledger entry."""

    list_display = ["at", "deposit", "kind", "amount", "note"]
    amount = money_column("amount_cents", "Amount")
