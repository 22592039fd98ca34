"""Pages on which a participant declares its deposits, chooses what becomes of them, and asks for them back."""

from uuid import uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from deposits.actions.deposits import cancel_deposit, declare_deposit
from deposits.actions.participants import set_own_limit
from deposits.documents import deposits_document
from deposits.forms import OwnLimitForm
from deposits.models import Deposit, Participant
from deposits.queries.deposits import deposits_seen_by
from deposits.rules import LETTER_TERMS
from deposits.views.access import actor_of, page_for, participant_page
from settlement.actions.deposits import choose_excess, return_deposit
from settlement.documents.instructions import deposit_instructions
from settlement.forms import DeclarationForm, ExcessForm, ReturnForm
from settlement.queries import records
from settlement.queries.deposits import auction_of, counts_from, rounds_ahead
from settlement.queries.gate import deposit_problems, free_cents
from tra_portal import clock
from tra_portal.actions.idempotency import run_once
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.queries import operator_details
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import ADMINISTRATORS, MEMBERS, TRADERS

ASKED = "Its owner asked for it."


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
    rounds = rounds_ahead()
    today = clock.today()
    rows = [
        {
            "deposit": deposit,
            "instructions": deposit_instructions(deposit, operator_details())
            if deposit.status == Deposit.Status.DECLARED
            else None,
            "counts_from": counts_from(deposit, rounds, today) if deposit.is_live else "",
            "returned_after": auction_of(deposit)
            if deposit.is_live and deposit.excess == Deposit.Excess.RETURN
            else None,
        }
        for deposit in deposits
    ]
    context = {"rows": rows, "form": form, "on_their_way": records.unsent(actor_of(request))}
    return render(request, "deposits/list.html", context)


@page_for(TRADERS)
def declare(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show the form that declares a deposit, and declare one when it is sent."""
    actor = actor_of(request)
    form = DeclarationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            news = run_once(  # So that a double click declares one deposit.
                actor=actor,
                key=request.POST.get("once") or uuid4().hex,
                request=repr(form.cleaned_data),
                work=lambda: _declared(declare_deposit(actor=actor, participant=participant, **form.cleaned_data)),
            )
            messages.success(request, news)
            return redirect("deposits")
    return render(request, "deposits/declare.html", {"form": form, "once": uuid4().hex, "terms": LETTER_TERMS})


@page_for(TRADERS)
def choose(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Show and take the form that changes what becomes of a deposit's excess."""
    actor = actor_of(request)
    deposit = get_object_or_404(deposits_seen_by(actor), pk=pk)
    form = ExcessForm(request.POST if request.method == "POST" else None, initial=vars(deposit))
    if form.is_valid():
        with refusals_shown_on(form):
            choose_excess(actor=actor, deposit=deposit, **form.cleaned_data)
            messages.success(request, f"Your choice for {str(deposit).lower()} is saved.")
            return redirect("deposits")
    return render(request, "deposits/choose.html", {"form": form, "deposit": deposit})


@page_for(TRADERS)
def ask_back(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Show and take the form that asks for the free part of a deposit back."""
    actor = actor_of(request)
    deposit = get_object_or_404(deposits_seen_by(actor), pk=pk)
    most_cents = free_cents(deposit, participant)
    form = ReturnForm(request.POST if request.method == "POST" else None, initial={"amount_cents": most_cents})
    if form.is_valid():
        with refusals_shown_on(form):
            run_once(  # So that a double click asks once.
                actor=actor,
                key=request.POST.get("once") or uuid4().hex,
                request=repr([request.path, form.cleaned_data]),
                work=lambda: str(return_deposit(actor=actor, deposit=deposit, reason=ASKED, **form.cleaned_data)),
            )
            amount = dollars(form.cleaned_data["amount_cents"])
            messages.success(request, f"{amount} of {str(deposit).lower()} is queued to go back, and no longer counts.")
            return redirect("deposits")
    context = {
        "form": form,
        "deposit": deposit,
        "free_cents": most_cents,
        "problems": list(deposit_problems(deposit, participant)),
        "once": uuid4().hex,
    }
    return render(request, "deposits/return.html", context)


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


def _declared(deposit: Deposit) -> str:
    """Tell the owner of a deposit that it has just declared which round that will first count for."""
    first_round = counts_from(deposit, rounds_ahead(), clock.today())
    return f"{deposit} is declared, and awaits the operator's confirmation. {first_round}"
