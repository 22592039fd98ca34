"""Pages for those who are not yet in the market: an organisation's application, and a person's invitation."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from deposits.actions.applicants import apply_to_join
from deposits.actions.members import accept_invitation
from deposits.forms import ApplicantForm, JoiningForm
from deposits.queries.access import invitation_with
from deposits.views.access import act_for, actor_of
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.refusals import Missing, Problem


def apply(request: HttpRequest) -> HttpResponse:
    """Show the form with which an organisation applies to join, and record the application when it is sent."""
    form = ApplicantForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            applicant = apply_to_join(actor=actor_of(request), **form.cleaned_data)
            messages.success(request, f"Your application is with the operator, who will write to {applicant.email}.")
            return redirect("home")
    return render(request, "account/apply.html", {"form": form})


def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Show an invitation, and accept it when the form is sent. A visitor also chooses a username and password."""
    if (invitation := invitation_with(secret)) is None:
        raise Missing(Problem("not_found", "This invitation has been used or withdrawn, or has expired."))
    is_new_user = not request.user.is_authenticated
    form_class = JoiningForm if is_new_user else forms.Form
    form = form_class(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            accept_invitation(actor=actor_of(request), invitation=invitation, **form.cleaned_data)
            messages.success(request, f"You now act for {invitation.participant}.{' Sign in.' if is_new_user else ''}")
            if not is_new_user:
                act_for(request, invitation.participant)
            return redirect("dashboard")
    return render(request, "account/join.html", {"form": form, "invitation": invitation})
