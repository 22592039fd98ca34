from uuid import uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from deposits.actions.deposits import cancel_deposit, declare_deposit
from deposits.actions.participants import set_own_limit
from deposits.documents import deposits_document
from deposits.forms import DepositForm, OwnLimitForm
from deposits.models import Participant
from deposits.queries.deposits import deposits_seen_by
from deposits.views.access import actor_of, page_for, participant_page
from tra_portal import clock
from tra_portal.actions.idempotency import run_once
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import ADMINISTRATORS, MEMBERS, TRADERS


@page_for(MEMBERS, writers=ADMINISTRATORS)
def deposit_list(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show a participant's deposits, as a page or a file, and let an administrator set its own limit."""
    deposits = deposits_seen_by(actor_of(request))
    if download := as_file(request, lambda: deposits_document(deposits, clock.today())):
        return download
    form = OwnLimitForm(request.POST if request.method == "POST" else None, initial=vars(participant))
    if form.is_valid():
        with refusals_shown_on(form):
            set_own_limit(actor=actor_of(request), participant=participant, **form.cleaned_data)
            messages.success(request, "Your own limit is saved.")
            return redirect("deposits")
    return render(request, "deposits/list.html", {"deposits": deposits, "form": form})


@page_for(TRADERS)
def declare(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show the form that declares a deposit, and declare one when it is sent."""
    actor = actor_of(request)
    form = DepositForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            deposit_name = run_once(  # So that a double click declares one deposit.
                actor=actor,
                key=request.POST.get("once") or uuid4().hex,
                request=repr(form.cleaned_data),
                work=lambda: str(declare_deposit(actor=actor, participant=participant, **form.cleaned_data)),
            )
            messages.success(
                request, f"{deposit_name} is declared. It counts once the operator confirms that it has arrived."
            )
            return redirect("deposits")
    return render(request, "deposits/declare.html", {"form": form, "once": uuid4().hex})


@require_POST
@participant_page
def cancel(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Cancel a deposit that awaits confirmation, and go back to the list."""
    actor = actor_of(request)
    deposit = get_object_or_404(deposits_seen_by(actor), pk=pk)
    try:
        cancel_deposit(actor=actor, deposit=deposit)
        messages.success(request, f"{deposit} is cancelled.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("deposits")
