"""Pages for invoices, statements and notices of revocation. Operators open the same documents, from the admin."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from deposits.models import Participant
from deposits.views.access import actor_of, participant_of, participant_page
from settlement.actions.disagreements import file_disagreement
from settlement.documents.instructions import new_instructions
from settlement.documents.issued import invoice_document, revocation_document, statement_document
from settlement.documents.lists import INVOICES, invoices_document, statements_document
from settlement.documents.payout_months import month_document, month_download
from settlement.forms import DisagreementForm
from settlement.models import Disagreement, Invoice, Item
from settlement.queries import records
from settlement.queries.invoices import statements_behind
from settlement.queries.ledger import total
from settlement.queries.payout_months import months_stated, payout_month
from settlement.queries.statements import deadlines
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.forms import DateField, MonthField, MonthForm, PeriodForm, refusals_shown_on
from tra_portal.queries import operator_details
from tra_portal.rules.roles import TRADERS
from tra_portal.views.paging import page_of

RECENT_TRANSFERS = 15
RECENT_MONTHS = 24


class StatementFilter(forms.Form):
    kind = forms.ChoiceField(choices=[("", "All"), ("payouts", "Payouts"), ("purchases", "Purchases")], required=False)
    month = MonthField(required=False)
    day = DateField(label="Trading day", required=False)


class InvoiceFilter(PeriodForm):
    number = forms.CharField(max_length=20, required=False, widget=forms.TextInput({"placeholder": "INV-000012"}))
    month = MonthField(label="Issued in", required=False)
    field_order = ["number", "month"]


@participant_page
def invoice_list(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show a participant's invoices, the latest money that moved either way, and its defaults. Or send the list."""
    actor = actor_of(request)
    today = clock.today()
    form = InvoiceFilter(request.GET)
    chosen = form.cleaned_data if form.is_valid() else {}
    invoices = INVOICES.apply(records.invoices(actor, chosen.get("number", "")), chosen)
    if chosen and (download := as_file(request, lambda: invoices_document(invoices, today))):
        return download
    page = page_of(request, invoices)
    context = {
        "form": form,
        "page": page,
        "invoices": [(invoice, invoice.status_on(today)) for invoice in page],
        "total_cents": total(Invoice.objects.filter(pk__in=invoices.values("pk")), "total_cents"),
        "due_cents": total(Item.objects.filter(invoice__in=invoices.values("pk")), "open_cents"),
        "transfers": records.transfers(actor)[:RECENT_TRANSFERS],
        "on_their_way": records.unsent(actor),
        "defaults": records.defaults(actor),
    }
    return render(request, "billing/invoices.html", context)


@login_required
def invoice(request: HttpRequest, number: int) -> HttpResponseBase:
    """Show one invoice with its status, or send it as a file."""
    this_invoice = get_object_or_404(records.invoices(actor_of(request)), number=number)
    document = invoice_document(this_invoice)
    context = {
        "document": document,
        "invoice": this_invoice,
        "months": months_stated(statements_behind(this_invoice)) if participant_of(request) else [],
        "status": this_invoice.status_on(clock.today()),
        "new_instructions": new_instructions(this_invoice, operator_details()),
    }
    return as_file(request, lambda: document) or render(request, "billing/invoice.html", context)


@participant_page
def statement_list(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show a participant's statements with their totals, narrowed by kind, month or trading day. Or send the list."""
    form = StatementFilter(request.GET)
    statements = records.statements(actor_of(request), **form.cleaned_data if form.is_valid() else {})
    if form.is_valid() and (download := as_file(request, lambda: statements_document(statements, clock.today()))):
        return download
    context = {
        "page": page_of(request, statements),
        "form": form,
        "months": months_stated(participant.statements.all())[:RECENT_MONTHS],
        "payouts_cents": total(statements.exclude(run__day=None), "difference_cents"),
        "purchases_cents": total(statements.filter(run__day=None), "difference_cents"),
    }
    return render(request, "billing/statements.html", context)


@participant_page
def month(request: HttpRequest, participant: Participant, month: str) -> HttpResponseBase:
    """Show a month's payouts beside its invoices, or send them as one workbook."""
    form = MonthForm({"month": month})
    if not form.is_valid():
        raise Http404
    payouts = payout_month(participant, form.cleaned_data["month"])
    return month_download(request, payouts) or render(
        request, "billing/month.html", {"document": month_document(payouts, clock.today())}
    )


@login_required
def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one statement or send it as a file. A POST files a notice of disagreement or a dispute against it."""
    actor = actor_of(request)
    if request.method == "POST":
        actor.must_be(TRADERS)
    this_statement = get_object_or_404(records.statements(actor), pk=pk)
    form = DisagreementForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            disagreement = file_disagreement(actor=actor, statement=this_statement, **form.cleaned_data)
            messages.success(request, f"{disagreement} is filed. You will be told the operator's decision.")
            return redirect(this_statement)
    document = statement_document(this_statement)
    today = clock.today()
    same_subject = {
        "participant": this_statement.participant,
        "run__day": this_statement.run.day,
        "run__booking": this_statement.run.booking,
    }
    context = {
        "document": document,
        "statement": this_statement,
        "form": form,
        "versions": records.statements(actor).filter(**same_subject).reverse(),
        "open_to": [(Disagreement.Kind(kind), day) for kind, day in deadlines(this_statement).items() if today <= day],
    }
    return as_file(request, lambda: document) or render(request, "billing/statement.html", context)


@login_required
def revocation(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a default's notice of revocation, or send it as a file."""
    default = get_object_or_404(records.defaults(actor_of(request)), pk=pk)
    document = revocation_document(default)
    context = {"document": document, "default": default}
    return as_file(request, lambda: document) or render(request, "billing/revocation.html", context)
