"""The pages on which a seller submits, revises and withdraws contract data."""

from collections.abc import Sequence
from hashlib import sha256
from uuid import UUID, uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from bilaterals.actions.submitting import submit_contract_data
from bilaterals.formats.contracts import read_contract_file
from bilaterals.forms import (
    ContractFileForm,
    DaysForm,
    GridForm,
    entry_of,
    initial_from,
    refusals_by_field,
    withdrawal_of,
)
from bilaterals.models import Location, Submission
from bilaterals.queries.contracts import submissions_of
from bilaterals.rules.submissions import Entry
from bilaterals.rules.terms import UPLIFTS
from deposits.models import Participant
from deposits.views.access import actor_of, page_for
from tra_portal.actions.idempotency import run_once
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.roles import TRADERS


@page_for(TRADERS)
def submit(request: HttpRequest, participant: Participant, reference: UUID | None = None) -> HttpResponse:
    """Show and take the hourly grid. With the `reference` of a submission to revise, it starts as that one."""
    initial = initial_from(_own_submission(request, participant, reference)) if reference else {}
    form = GridForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        entry = entry_of(form.cleaned_data)
        with refusals_shown_on(form), refusals_by_field(entry, form.cleaned_data):
            return _send_once(request, participant, [entry])
    context = {"form": form, "locations": Location.objects.all(), "uplifts": UPLIFTS.values(), "once": uuid4().hex}
    return render(request, "contracts/submit.html", context)


@page_for(TRADERS)
def upload(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show and take the form for a table or the IESO's XML."""
    form = ContractFileForm(request.POST, request.FILES) if request.method == "POST" else ContractFileForm()
    if form.is_valid():
        with refusals_shown_on(form):
            file = read_contract_file(form.cleaned_data["file"].name, form.cleaned_data["file"].read())
            with file.located_refusals():
                response = _send_once(request, participant, file.entries)
            for warning in file.warnings:
                messages.warning(request, warning)
            return response
    return render(request, "contracts/upload.html", {"form": form, "once": uuid4().hex})


@page_for(TRADERS)
def withdraw(request: HttpRequest, participant: Participant, reference: UUID) -> HttpResponse:
    """Show and take the form that withdraws a day's data, or standing data, of one submission's contract."""
    submission = _own_submission(request, participant, reference)
    form = DaysForm(request.POST if request.method == "POST" else None, initial=initial_from(submission))
    if form.is_valid():
        entry = withdrawal_of(submission.contract, form.cleaned_data)
        with refusals_shown_on(form), refusals_by_field(entry, form.cleaned_data):
            return _send_once(request, participant, [entry])
    context = {"form": form, "contract": submission.contract, "once": uuid4().hex}
    return render(request, "contracts/withdraw.html", context)


def _own_submission(request: HttpRequest, seller: Participant, reference: UUID) -> Submission:
    return get_object_or_404(submissions_of(actor_of(request)), reference=reference, contract__seller=seller)


def _send_once(request: HttpRequest, seller: Participant, entries: Sequence[Entry]) -> HttpResponse:
    """Submit entries, once however often the button is pressed, and go to their receipts."""
    actor = actor_of(request)
    sent = repr(entries)
    new: list[Submission] = []

    def send() -> str:
        new.extend(submit_contract_data(actor=actor, seller=seller, entries=entries))
        return str(new[-1].pk)

    # The key covers what is sent, so that going back, changing something and sending again is a new submission. So is
    # sending the same again once the seller has sent something else.
    key = request.POST.get("once") or uuid4().hex
    while True:
        key = sha256(f"{key} {sent}".encode()).hexdigest()
        last = Submission.objects.get(pk=int(run_once(actor=actor, key=key, request=sent, work=send)))
        if new or not Submission.objects.filter(contract__seller=seller, pk__gt=last.pk).exists():
            break
    messages.success(request, f"Received {len(entries):,} set{'s' if len(entries) > 1 else ''}. The buyer is told.")
    return redirect("contract-receipts" if len(entries) > 1 else last)
