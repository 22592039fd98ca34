"""Pages for the rights that a participant holds, and for assigning them."""

from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from auctions.models import Auction, Path
from deposits.models import Participant
from deposits.views.access import actor_of, page_for, participant_page
from settlement.actions import assignments
from settlement.documents.reports import holdings_document
from settlement.forms import AssigneeSearchForm, AssignmentForm
from settlement.queries import records
from settlement.queries.rights import free_mw, held_by_month, spans
from tra_portal import clock
from tra_portal.actions.idempotency import run_once
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.market_time import month_end, month_start
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import TRADERS

RECENT_ASSIGNMENTS = 50
_ANSWERS = {
    "accept": assignments.accept_assignment,
    "decline": assignments.decline_assignment,
    "withdraw": assignments.withdraw_assignment,
}


@participant_page
def holdings(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show a participant's rights from this month on, and its assignments. The page's files have the past too."""
    actor = actor_of(request)
    today = clock.today()
    if download := as_file(request, lambda: holdings_document(spans(records.holdings(actor)), today)):
        return download
    current = records.holdings(actor).filter(auction__end_date__gte=today)
    months, by_month = held_by_month(current.filter(month__gte=month_start(today)))
    context = {
        "spans": [span for span in spans(current) if span.valid_to >= today],
        "months": months,
        "by_month": by_month,
        "this_month_end": month_end(today),
        "assignments": records.assignments(actor)[:RECENT_ASSIGNMENTS],
        "participant": participant,
    }
    return render(request, "holdings/holdings.html", context)


@page_for(TRADERS)
def assign(request: HttpRequest, participant: Participant, auction_name: str, path_name: str) -> HttpResponse:
    """Assign one auction's rights on a path, in three steps: find the assignee, choose the rights, and review."""
    auction = get_object_or_404(Auction.with_taken_over, name=auction_name, is_draft=False)
    path = get_object_or_404(Path, name=path_name)
    actor = actor_of(request)
    today = clock.today()
    posted = request.POST if request.method == "POST" else None
    free = {month: mw for month, mw in sorted(free_mw(participant, auction, path).items()) if month > today}
    search = AssigneeSearchForm(request.GET)
    assignees = records.assignees(participant, search.cleaned_data["q"]) if search.is_valid() else []
    form = AssignmentForm(posted, free_mw=free, assignees=assignees)
    context = {"auction": auction, "path": path, "form": form, "once": uuid4().hex}
    if form.is_valid() and "change" not in request.POST:
        with refusals_shown_on(form):
            rights: dict[str, Any] = {"assignor": participant, "auction": auction, "path": path}
            if "confirmed" not in request.POST:
                assignee = assignments.check_application(**rights, **form.cleaned_data)
                return render(request, "holdings/assign_review.html", context | form.cleaned_data | {"to": assignee})
            name = run_once(  # So that a double click applies once.
                actor=actor,
                key=request.POST.get("once") or uuid4().hex,
                request=repr([request.path, form.cleaned_data]),
                work=lambda: str(assignments.apply_to_assign(actor=actor, **rights, **form.cleaned_data)),
            )
            messages.success(request, f"{name} awaits the assignee's acceptance. Its MW are reserved until then.")
            return redirect("holdings")
    context |= {"search": search, "assignees": assignees, "has_months": bool(free)}
    return render(request, "holdings/assign.html", context)


@require_POST
@participant_page
def answer(request: HttpRequest, participant: Participant, pk: int, verb: str) -> HttpResponse:
    """Accept, decline or withdraw an assignment, as `verb` says, and go back to the holdings."""
    actor = actor_of(request)
    assignment = get_object_or_404(records.assignments(actor), pk=pk)
    if verb not in _ANSWERS:
        raise Http404
    try:
        _ANSWERS[verb](actor=actor, assignment=assignment)
        messages.success(request, f"{assignment} is now {assignment.get_status_display().lower()}.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("holdings")
