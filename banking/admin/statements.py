"""Operators' pages for bank statements, the reconciliation and the journal."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html, format_html_join

from banking.actions.statements import import_statements, withdraw_statement
from banking.documents.journal import journal_document
from banking.documents.reconciliation import reconciliation_document
from banking.models import BankStatement
from banking.queries.reconciliation import reconciliation
from settlement.admin.ledger import AsOfForm
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.documents.document import Document, first_rows
from tra_portal.documents.files import as_file
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, ManyFilesField, refusals_shown_on
from tra_portal.rules.market_time import add_months, month_end
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import FINANCE


class StatementsForm(forms.Form):
    files = ManyFilesField(help_text="camt.053, camt.054, BAI2, or a bank's CSV. Up to 32 MB in all.")  # type: ignore[assignment]


class OwnReasonForm(forms.Form):
    """A reason that only operators read. A participant can read a `ReasonForm`'s."""

    reason = forms.CharField(max_length=MAX_NOTE_LENGTH, help_text="Kept on the record.")


class JournalForm(forms.Form):
    since = DateField(label="From")
    until = DateField(label="To")
    in_detail = forms.BooleanField(label="Every entry, in the file", required=False)


@admin.register(BankStatement)
class BankStatementAdmin(ActionAdmin):
    """The statements that were imported, and the pages of the reconciliation and the journal."""

    roles = FINANCE
    argument = "statement"
    list_display = ["__str__", "file_name", "start_date", "end_date", "closing", "imported_by", "withdrawn_at"]
    fields = [
        *["file_name", "format", "account_number", "start_date", "end_date", "opening", "closing", "new_lines"],
        *["known_already", "pending_entries", "imported_by", "imported_at", "withdrawn_at"],
    ]
    ordering = ["-pk"]
    opening = money_column("opening_cents", "Opening balance")
    closing = money_column("closing_cents", "Closing balance")
    add_operation = Operation(
        "Import",
        import_statements,
        StatementsForm,
        slug="import",
        help="Lines that quote an invoice, a deposit or a transfer are booked at once. No line is counted twice.",
        report=lambda imported: [imported.summary, *imported.warnings],
    )
    operations = [
        Operation(
            "Withdraw",
            withdraw_statement,
            OwnReasonForm,
            slug="withdraw",
            is_final=True,
            applies=lambda statement: statement.withdrawn_at is None,
            help="For a file that was another account's, or was wrong. Undo its lines' matches first.",
        )
    ]

    def new_lines(self, statement: BankStatement) -> str:
        url = f"{reverse('admin:banking_bankline_changelist')}?statement__id__exact={statement.pk}"
        return format_html('<a href="{}">{}</a>', url, f"{statement.lines.count():,} line(s)")

    def known_already(self, statement: BankStatement) -> str:
        return f"{len(statement.repeated_line_ids):,} line(s)"

    def pending_entries(self, statement: BankStatement) -> str:
        rows = ((day, dollars(cents), text) for day, cents, text in statement.pending)
        return format_html_join("", "{}, {}: {}<br>", rows) or self.get_empty_value_display()

    def get_urls(self) -> list[URLPattern]:
        return [
            path("reconciliation/", self.admin_site.admin_view(self.reconcile), name="banking_reconciliation"),
            path("journal/", self.admin_site.admin_view(self.journal), name="banking_journal"),
            *super().get_urls(),
        ]

    def reconcile(self, request: HttpRequest) -> Any:
        """Show the reconciliation at the end of a day, today by default, or send it as a file."""
        form = AsOfForm({"as_of": clock.today(), **request.GET.dict()})
        document = None
        if form.is_valid():
            document = whole = reconciliation_document(reconciliation(**form.cleaned_data))
            with refusals_shown_on(form):
                if download := as_file(request, lambda: whole):
                    return download
        return self._report_page(request, "Bank reconciliation", form, document)

    def journal(self, request: HttpRequest) -> Any:
        """Show the summary of a period's journal, last month's by default, or send the journal as a file."""
        last_month = add_months(clock.today(), -1)
        form = JournalForm({"since": last_month, "until": month_end(last_month), **request.GET.dict()})
        document = None
        if form.is_valid():
            with refusals_shown_on(form):
                document = journal_document(form.cleaned_data["since"], form.cleaned_data["until"])
                if download := as_file(request, lambda: journal_document(**form.cleaned_data)):
                    return download
        return self._report_page(request, "Journal", form, document, no_pdf=True)

    def _report_page(
        self, request: HttpRequest, title: str, form: forms.Form, document: Document | None, **more: Any
    ) -> HttpResponseBase:
        """Render a report's form and document. A long section is cut short, since its file has it all."""
        sections = first_rows(document.sections if document else ())
        context = {"title": title, "form": form, "document": document, "sections": sections, **more}
        return TemplateResponse(request, "admin/banking/report.html", self.admin_site.each_context(request) | context)
