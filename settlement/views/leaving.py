"""The page on which a participant leaves the market."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from deposits.models import Participant
from deposits.views.access import actor_of, page_for
from settlement.actions.leaving import leave_market
from settlement.queries.gate import leaving_problems
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.roles import ADMINISTRATORS


class LeavingForm(forms.Form):
    is_sure = forms.BooleanField(
        label="I understand that only the operator can undo this", error_messages={"required": "Tick this to leave."}
    )


@page_for(ADMINISTRATORS)
def leave(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show what keeps a participant in the market, or if nothing does, take its word that it leaves."""
    form = LeavingForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            leave_market(actor=actor_of(request), participant=participant)
            messages.success(request, f"{participant.name} has left the market. Any deposits will be returned.")
            return redirect("deposits")
    return render(request, "deposits/leave.html", {"form": form, "problems": list(leaving_problems(participant))})
