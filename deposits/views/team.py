from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from deposits.actions.members import change_role, invite, remove_member, withdraw_invitation
from deposits.forms import InvitationForm, RoleForm, SearchForm
from deposits.models import Participant
from deposits.queries.access import audit_entries_seen_by, members_of, open_invitations
from deposits.views.access import act_for, actor_of, memberships_of, page_for
from tra_portal import clock
from tra_portal.documents.audit_log import audit_log_document
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.narrowing import AUDIT_LOG
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import ADMINISTRATORS, MEMBER_ROLES, MEMBERS, choices
from tra_portal.views.paging import page_of


@page_for(MEMBERS, writers=ADMINISTRATORS)
def team(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show a participant's users and open invitations, and let an administrator invite someone."""
    form = InvitationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            invitation = invite(actor=actor_of(request), participant=participant, **form.cleaned_data)
            messages.success(request, f"An invitation is on its way to {invitation.email}.")
            return redirect("team")
    context = {
        "form": form,
        "members": members_of(participant),
        "invitations": open_invitations().filter(participant=participant),
        "roles": choices(MEMBER_ROLES),
    }
    return render(request, "account/team.html", context)


@require_POST
@page_for(ADMINISTRATORS)
def change_member(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Change a user's role or remove the user, according to the button that was pressed."""
    actor = actor_of(request)
    member = get_object_or_404(members_of(participant), pk=pk)
    form = RoleForm(request.POST)
    try:
        if "remove" in request.POST:
            remove_member(actor=actor, membership=member)
            messages.success(request, f"{member.user} no longer has access, and their keys are revoked.")
        elif form.is_valid():
            member = change_role(actor=actor, membership=member, **form.cleaned_data)
            messages.success(request, f"{member.user} is now {member.role}.")
        else:
            messages.error(request, "Choose one of the roles.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("dashboard" if member.user_id == actor.user_id and "remove" in request.POST else "team")


@require_POST
@page_for(ADMINISTRATORS)
def withdraw(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Withdraw an invitation, and go back to the team's page."""
    invitation = get_object_or_404(participant.invitations.all(), pk=pk)
    withdraw_invitation(actor=actor_of(request), invitation=invitation)
    messages.success(request, f"You have withdrawn {invitation}.")
    return redirect("team")


@login_required
def switch(request: HttpRequest) -> HttpResponse:
    """Let a user choose which of their participants to act for."""
    for membership in memberships_of(request):
        if request.POST.get("participant") == membership.participant.code:
            act_for(request, membership.participant)
            return redirect("dashboard")
    return render(request, "account/switch.html")


@page_for(ADMINISTRATORS)
def audit_log(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show an administrator the participant's audit log, narrowed by any search, dates and actor, or send it."""
    form = SearchForm(request.GET)
    chosen = form.cleaned_data if form.is_valid() else {}
    entries = AUDIT_LOG.apply(audit_entries_seen_by(actor_of(request), chosen.get("search", "")), chosen)
    if chosen and (download := as_file(request, lambda: audit_log_document(entries, clock.today()))):
        return download
    return render(request, "account/audit.html", {"form": form, "page": page_of(request, entries)})
