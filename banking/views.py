"""A participant's pages for what it is owed, where that goes, and its remittance advices."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from banking.actions.accounts import enter_account
from banking.documents.runs import advice_document
from banking.forms import PayeeAccountForm
from banking.queries.runs import accounts_seen_by, owed, transfers_seen_by
from deposits.actions.participants import set_address
from deposits.forms import AddressForm
from deposits.models import Participant
from deposits.views.access import actor_of, page_for, participant_page
from settlement.queries import records
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.roles import ADMINISTRATORS
from tra_portal.views.paging import page_of


@require_safe
@participant_page
def payments(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show where each payment to a participant has got to, and the account that it goes into."""
    actor = actor_of(request)
    coming = records.invoices(actor).filter(due_date__gt=clock.today())
    context = {
        "not_yet_due": [invoice for invoice in coming if invoice.due_cents < 0],
        "owed": owed(records.remittances(actor)),
        "page": page_of(request, transfers_seen_by(actor)),
        "account": accounts_seen_by(actor).first(),
    }
    return render(request, "banking/payments.html", context)


@page_for(ADMINISTRATORS)
def bank_account(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show and take the form in which an administrator enters its participant's bank account."""
    actor = actor_of(request)
    latest = accounts_seen_by(actor).first()
    initial = vars(latest) if latest else {"holder": participant.name}
    form = PayeeAccountForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            enter_account(actor=actor, participant=participant, **form.cleaned_data)
            messages.success(request, "The account is saved. Payments go to it once the operator has verified it.")
            return redirect("payments")
    return render(request, "banking/account.html", {"form": form})


@page_for(ADMINISTRATORS)
def address(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show and take the form for the address on a participant's invoices."""
    form = AddressForm(request.POST if request.method == "POST" else None, initial=vars(participant))
    if form.is_valid():
        with refusals_shown_on(form):
            set_address(actor=actor_of(request), participant=participant, **form.cleaned_data)
            messages.success(request, "The address is saved, for invoices from now on.")
            return redirect("payments")
    return render(request, "banking/address.html", {"form": form})


@require_safe
@login_required
def advice(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a transfer's remittance advice, or send it as a file."""
    transfer = get_object_or_404(transfers_seen_by(actor_of(request)), pk=pk)
    document = advice_document(transfer)
    context = {"document": document, "transfer": transfer}
    return as_file(request, lambda: document) or render(request, "banking/advice.html", context)
