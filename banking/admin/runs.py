"""Operators' pages for payment runs and their transfers."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path

from banking.actions import runs
from banking.admin.statements import OwnReasonForm
from banking.documents.runs import run_document
from banking.downloads import run_file
from banking.models import PaymentRun, Transfer
from banking.queries.runs import cautions, owed, run_problems
from banking.rules.quotes import Series, quotes_in
from settlement.models import Remittance
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.documents.files import as_file
from tra_portal.forms import MoneyField, ReasonForm
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import FINANCE

Status = PaymentRun.Status
_BEFORE_THE_FILE = (Status.PREPARED, Status.APPROVED)


class ApprovalForm(forms.Form):
    total_cents = MoneyField(label="The total ($)", help_text="As the run's page shows it.")


class FormatForm(forms.Form):
    file_format = forms.ChoiceField(label="Format", choices=PaymentRun.Format.choices)


class SendingForm(forms.Form):
    has_gone = forms.BooleanField(
        required=False,
        label="The bank is paying this file, and it is too late to stop",
        help_text="Only for a run that has changed. A payee is then invoiced for whatever it was no longer owed.",
    )


class CancellingForm(OwnReasonForm):
    is_file_unsent = forms.BooleanField(required=False, label="If a file was made, the bank does not have it")


def _usual_format() -> dict[str, str]:
    """Start the form with the format of the last file that was made."""
    last = PaymentRun.objects.exclude(file_format="").order_by("pk").values_list("file_format", flat=True).last()
    return {"file_format": last or PaymentRun.Format.PAIN_03}


def _who_gets_what(run: PaymentRun) -> list[str]:
    transfers = run.transfers.exclude(status=Transfer.Status.HELD).order_by("-amount_cents")
    largest = "; ".join(f"{transfer.payee} {dollars(transfer.amount_cents)}" for transfer in transfers[:3])
    return [f"{dollars(run.total_cents)} goes to {transfers.count():,} payee(s). The largest: {largest}."]


def _what_is_ready(_: None) -> list[str]:
    ready = [payment.remittance for payment in owed(Remittance.objects.all()) if payment.state == "queued"]
    return [
        f"{len(ready):,} payment(s) are ready, for {dollars(sum(remittance.amount_cents for remittance in ready))}."
    ]


@admin.register(PaymentRun)
class PaymentRunAdmin(ActionAdmin):
    """Payment runs. A run's page shows who gets what and why, and offers its next step."""

    roles = FINANCE
    argument = "run"
    change_form_template = "admin/banking/run.html"
    list_display = ["__str__", "status", "total", "prepared_by", "approved_by", "sent_at"]
    fields = ["status", "prepared_by", "prepared_at", "approved_by", "approved_at", "exported_at", "sent_at", "note"]
    list_filter = ["status"]
    ordering = ["-pk"]
    total = money_column("total_cents", "Total")
    add_operation = Operation(
        "Prepare a payment run",
        runs.prepare_run,
        slug="prepare",
        outcome=_what_is_ready,
        help="It gathers every payment that is due and may go, less the payee's debts. Nothing leaves yet.",
    )
    next_steps = [
        Operation(
            "Approve",
            runs.approve_run,
            ApprovalForm,
            slug="approve",
            outcome=_who_gets_what,
            help="You approve these exact amounts and accounts. Any change needs a new approval.",
            applies=lambda run: False,
        ),
        Operation(
            "Make the file",
            runs.export_run,
            FormatForm,
            slug="make-the-file",
            help="The file is made once, and every download gives the same one.",
            applies=lambda run: False,
        ),
        Operation(
            "Record as sent",
            runs.send_run,
            SendingForm,
            slug="record-as-sent",
            is_final=True,
            outcome=_who_gets_what,
            help="The payments are booked, and each participant is sent its remittance advice.",
            applies=lambda run: False,
        ),
    ]  # The run's page offers the one that is next, in place of a button.
    operations = [
        *next_steps,
        Operation(
            "Prepare it again",
            runs.prepare_again,
            slug="prepare-again",
            applies=lambda run: run.status in _BEFORE_THE_FILE,
            help="This run is cancelled, and a new one gathers what is due now.",
            report=lambda run: [f"{run} takes its place."],
        ),
        Operation(
            "Cancel",
            runs.cancel_run,
            CancellingForm,
            slug="cancel",
            applies=lambda run: run.is_open,
            help="Its payments stay in the queue, for another run.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[PaymentRun]:
        return PaymentRun.objects.defer("file")

    def get_urls(self) -> list[URLPattern]:
        return [
            path("<int:object_id>/file/", self.admin_site.admin_view(self.file), name="banking_paymentrun_file"),
            *super().get_urls(),
        ]

    def file(self, request: HttpRequest, object_id: int) -> Any:
        """Send the file that was made for the bank."""
        return run_file(get_object_or_404(PaymentRun, pk=object_id))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        """Show a run, or send its listing as a file."""
        run = self.get_object(request, object_id)
        download: HttpResponseBase | None = as_file(request, lambda: run_document(run)) if run else None
        return download or super().change_view(request, object_id, *args, **kwargs)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        run = context["original"]
        context["document"] = run_document(run)
        if run.is_open:
            context["problems"] = list(run_problems(run))
            context["cautions"] = cautions(run)
            context["left_out"] = [
                payment for payment in owed(Remittance.objects.all()) if payment.state not in ("in_a_run", "approved")
            ]
            context["may_act"] = bool(self.permitted(request, self.next_steps))
            context["format_form"] = FormatForm(initial=_usual_format())
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(Transfer)
class TransferAdmin(ActionAdmin):
    """The transfers of all runs, with buttons to hold one and to record that one came back."""

    roles = FINANCE
    list_display = ["__str__", "run", "payee", "amount", "status"]
    fields = ["run", "payee", "account", "amount", "status", "note"]
    list_filter = ["status", "run__status"]
    search_fields = ["payee"]
    ordering = ["-pk"]
    amount = money_column("amount_cents", "Amount")
    operations = [
        Operation(
            "Hold",
            runs.hold_transfer,
            ReasonForm,
            slug="hold",
            applies=lambda transfer: (
                transfer.status == Transfer.Status.INCLUDED and transfer.run.status in _BEFORE_THE_FILE
            ),
            help="It leaves the run, which then needs a new approval. Release it under Outgoing payments.",
        ),
        Operation(
            "It came back",
            runs.return_transfer,
            ReasonForm,
            slug="it-came-back",
            applies=lambda transfer: transfer.status in (Transfer.Status.SENT, Transfer.Status.CONFIRMED),
            help="Also for one that the bank refused. It is owed again, and held until you release it.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Transfer]:
        return Transfer.objects.select_related("run").defer("run__file")

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> tuple[QuerySet, bool]:
        """Find transfers by their references, such as PAY-000012, or else by payee."""
        numbers = [quote.number for quote in quotes_in(search_term) if quote.series == Series.TRANSFER]
        if numbers:
            return queryset.filter(pk__in=numbers), False
        return super().get_search_results(request, queryset, search_term)
